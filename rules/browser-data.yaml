# yaml-language-server: $schema=../share/schemas/rules.schema.json
version: 1
description: History, cookies, form data and sessions of web browsers. The profile "export" also copies them.
rules:
  - name: chromium-profile
    description: Chrome, Edge, Brave, Opera, Vivaldi and Chromium
    when:
      path: "**/{User Data,google-chrome*,chromium,microsoft-edge*,Brave-Browser,Opera Software,opera,vivaldi,Chrome,app_chrome}/**"
      name:
        # A database's newest rows may lie in its journal.
        - "{History,Archived History,Cookies,Web Data,Login Data,Login Data For Account,Favicons,Top Sites,Shortcuts}{,-journal,-wal}"
        - "{Bookmarks,Bookmarks.bak,Preferences,Local State,Visited Links}"
        - "{Current,Last} {Session,Tabs}"
        - "{Session,Tabs}_*"
    do: { tag: [browser, chromium] }

  - name: firefox-profile
    description: Firefox and Tor Browser
    when:
      name:
        - "{places,cookies,formhistory,favicons,downloads,permissions,webappsstore,signons}.sqlite{,-wal,-journal}"
        - "{logins.json,key3.db,key4.db,sessionstore.js}"
        - "*.{jsonlz4,baklz4}"
    do: { tag: [browser, firefox] }

  - name: internet-explorer-data
    description: Internet Explorer and the first Edge
    when:
      any:
        - name: ["WebCacheV*.dat", spartan.edb]
        - { name: index.dat, path: "**/{History.IE5,Content.IE5,Cookies}/**" }
    do: { tag: [browser, internet-explorer] }

  - name: safari-data
    when:
      any:
        - {
            path: "**/Library/Safari/**",
            name: ["History.db{,-wal}", "{Bookmarks,Downloads,LastSession,TopSites}.plist"],
          }
        - extension: binarycookies
    do: { tag: [browser, safari] }

  - name: export-browser-data
    description: With their folders, so that each database stays beside its journal
    profiles: [export]
    priority: -100
    when: { tag: browser }
    do: { export: "browser-data/{{path}}" }
