# yaml-language-server: $schema=schemas/profiles.json
bluebill:
  target: dev
  outputs:
    dev:
      type: duckdb
      data_dir: data
      connections:
        inbox: { type: folder, path: inbox }
