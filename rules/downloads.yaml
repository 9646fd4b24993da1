# yaml-language-server: $schema=../share/schemas/rules.schema.json
version: 1
description: Files that came from the network. The profile "export" also copies them, filed by the site they came from.
rules:
  - name: marked-download
    description: Windows noted its origin in a Zone.Identifier stream
    when: { download: true }
    do: { tag: download }

  - name: download-folder
    when:
      path: "**/Downloads/**"
      not: { name: [desktop.ini, "*:Zone.Identifier", "*:SmartScreen", .DS_Store, .localized] }
    do: { tag: download }

  - name: unfinished-download
    when: { extension: [crdownload, part, partial, opdownload, "!ut"] }
    do: { tag: [download, unfinished] }

  - name: downloaded-program
    when:
      tag: download
      any: [{ category: exec }, { extension: [exe, msi, bat, cmd, ps1, vbs, hta, scr, lnk, iso] }]
    do: { tag: downloaded-program }

  - name: export-downloads
    profiles: [export]
    priority: -100
    when: { tag: download }
    do: { export: 'downloads/{{default download.host "unknown site"}}/{{name}}' }
