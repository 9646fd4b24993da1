# yaml-language-server: $schema=../share/schemas/rules.schema.json
version: 1
description: Programs and scripts where a user without privileges can write. The profile "export" also copies them.
rules:
  - name: user-program
    description: Compiled code, known by its content whatever its name
    when:
      path: &writable
        - "{Users,Documents and Settings,ProgramData,PerfLogs,Temp,$Recycle.Bin,RECYCLER}/**"
        - "Windows/{Temp,Tasks,tracing,System32/spool/drivers/color}/**"
        - "{home,tmp,var/tmp,dev/shm,run/user}/**"
      description: { regex: "^(?:PE32|MS-DOS executable|ELF |Mach-O )" }
    do: { tag: user-program }

  - name: user-script
    when:
      path: *writable
      extension: [bat, cmd, ps1, vbs, vbe, jse, wsf, hta, sh, jar, msi]
    do: { tag: user-program }

  - name: disguised-program
    description: Named like something else, as in invoice.pdf.exe, or kept in a stream of another file
    when:
      path: *writable
      tag: user-program
      any:
        - mismatch: true
        - name: { regex: '\.(?:pdf|docx?|xlsx?|txt|jpe?g|png|zip)\s*\.(?:exe|scr|com|bat|cmd|vbs|hta)$|\x{202e}|:' }
    do: { tag: disguised }

  - name: startup-program
    description: Started at each login
    when:
      path: ["**/Start Menu/Programs/Startup/**", "**/.config/autostart/*", "**/Library/LaunchAgents/*"]
      not: { name: desktop.ini }
    do: { tag: [user-program, startup] }

  - name: export-user-programs
    profiles: [export]
    priority: -100
    when: { tag: user-program }
    # The added extension keeps a double click from starting one.
    do: { export: "user-programs/{{path}}.bin" }
