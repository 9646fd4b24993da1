# yaml-language-server: $schema=../share/schemas/rules.schema.json
version: 1
description: Private keys, password stores and files that hold secrets. The profile "export" also copies them.
rules:
  - name: private-key
    description: A private key in text form, whatever the file is called
    when:
      size: 100 B..256 KiB
      category: [crypto, text, unknown]
      content:
        # The line that follows the header keeps out the programs and manuals that only mention it.
        regex: '-----BEGIN [A-Z0-9 ]*PRIVATE KEY(?: BLOCK)?-----(?:\s|\\[rn])+(?:[A-Za-z-]+: .*\s+)*[A-Za-z0-9+/]{40}|^PuTTY-User-Key-File-\d: '
        caseSensitive: true
    do: { tag: [credentials, private-key] }

  - name: key-file
    description: Where SSH, GnuPG and Windows keep keys, and the usual names of key stores
    when:
      any:
        - name: [id_rsa, id_dsa, id_ecdsa, id_ed25519, "id_*_sk", "ssh_host_*_key", secring.gpg]
        - extension: [ppk, p12, pfx, jks, keystore, keytab, kirbi, bek]
        - path: ["**/private-keys-v1.d/*.key", "**/Microsoft/{Protect,Crypto/RSA,Crypto/Keys}/**"]
    do: { tag: [credentials, private-key] }

  - name: password-store
    description: The database of a password manager, a browser or the system
    when:
      any:
        - extension: [kdb, kdbx, psafe3, 1pux, 1pif, keychain, keychain-db, kwl]
        - description: [keepass password database, password safe]
        - name: [Login Data, Login Data For Account, logins.json, key3.db, key4.db, signons.sqlite]
        - path: ["**/Microsoft/{Credentials,Vault}/**", "**/keyrings/*.keyring", "**/.password-store/**/*.gpg"]
    do: { tag: [credentials, password-store] }

  - name: password-hashes
    description: The accounts of the system or its domain
    when:
      any:
        - path: ["**/System32/config/**/{SAM,SECURITY}", "**/etc/{shadow,shadow-,gshadow,master.passwd}"]
        - name: [ntds.dit, .htpasswd, "lsass*.dmp"]
    do: { tag: [credentials, password-hashes] }

  - name: saved-login
    description: Settings in which tools keep passwords and tokens
    when:
      any:
        - name:
            [
              .netrc,
              _netrc,
              .pgpass,
              .my.cnf,
              .git-credentials,
              .pypirc,
              .env,
              sitemanager.xml,
              WinSCP.ini,
              rclone.conf,
              "*unattend.xml",
            ]
        - extension: [ovpn, rdg, nmconnection]
        - path:
            - "**/.aws/credentials"
            - "**/.docker/config.json"
            - "**/.kube/config"
            - "**/gcloud/{credentials.db,access_tokens.db,application_default_credentials.json}"
            - "**/Wlansvc/Profiles/**"
            - "**/wpa_supplicant/wpa_supplicant*.conf"
    do: { tag: [credentials, saved-login] }

  - name: wallet
    description: A cryptocurrency wallet
    when:
      any:
        - name: [wallet.dat, default_wallet, "UTC--*Z--*"]
        - extension: wallet
    do: { tag: [credentials, wallet] }

  - name: password-list
    description: A document whose name says that it holds passwords
    when:
      name: ["*password*", "*passwort*", "*kennwort*", "*contraseña*", "*mot?de?passe*"]
      extension: [txt, csv, doc, docx, xls, xlsx, odt, ods, rtf]
    do: { tag: [credentials, password-list] }

  - name: export-credentials
    profiles: [export]
    priority: -100
    when: { tag: credentials }
    do: { export: "credentials/{{path}}" }
