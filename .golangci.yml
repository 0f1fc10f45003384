version: "2"

linters:
  default: standard
  enable:
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
  exclusions:
    presets:
      # Unchecked Close, Flush, os.Remove and print calls.
      - std-error-handling

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - github.com/sunder-opt/sunder

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
