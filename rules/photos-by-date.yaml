# yaml-language-server: $schema=../share/schemas/rules.schema.json
version: 1
description: Copies photos and videos into folders by the month in which they were taken. The profile "by-camera" also files them by camera.
variables:
  photoFolder: photos
rules:
  - name: photo-by-date
    description: Dated by its EXIF, its video metadata or its name, in that order
    when: { category: [images, video], dateTaken: true }
    do:
      - tag: dated
      - export: '{{vars.photoFolder}}/{{date dateTaken "YYYY"}}/{{date dateTaken "YYYY-MM"}}/{{name}}'

  - name: photo-with-place
    when: { category: images, gps: true }
    do: { tag: gps }

  - name: photo-by-camera
    profiles: [by-camera]
    when: { category: images, exif: { Model: true } }
    do:
      export: '{{vars.photoFolder}}/cameras/{{exif.Model}}/{{default (date dateTaken "YYYY-MM") "undated"}}/{{name}}'
