version: "2"

linters:
  default: standard
  settings:
    staticcheck:
      # With dot imports an avo program reads as the assembly that it writes.
      dot-import-whitelist:
        - github.com/mmcloughlin/avo/build
        - github.com/mmcloughlin/avo/operand
        - github.com/mmcloughlin/avo/reg

formatters:
  enable:
    - gofmt
