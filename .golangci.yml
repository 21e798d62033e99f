version: "2"

run:
  build-tags: [browser, man, slurm]

linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    errcheck:
      # Text for people goes to a terminal or a buffered writer whose Flush is checked.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    depguard:
      # Imports run one way: cmd → sim → protocols → tableau.
      rules:
        protocols:
          files: ["${base-path}/protocols/**", "!$test"]
          deny:
            - pkg: example.com/ebit/sim
              desc: a protocol must not reach the hidden errors
            - pkg: unsafe
              desc: a protocol must not reach the hidden errors
            - pkg: reflect
              desc: a protocol must not reach the hidden errors
        tableau:
          files: ["${base-path}/tableau/**"]
          deny:
            - pkg: example.com/ebit/sim
              desc: tableau is the lowest layer
            - pkg: example.com/ebit/protocols
              desc: tableau is the lowest layer
        startup:
          deny:
            - pkg: gonum.org/v1/plot$
              desc: it parses twelve fonts when any command starts; draw on the canvas of package chart
            - pkg: gonum.org/v1/plot/plotter
              desc: it imports gonum.org/v1/plot
        random:
          files: ["!**/sim/noise/*.go"]
          deny:
            - pkg: golang.org/x/exp/rand
              desc: it is deprecated upstream, so only sim/noise imports it
  exclusions:
    rules:
      # These are deprecated for users, since they should have been internal.
      - linters: [staticcheck]
        text: "SA1019: .* is deprecated: ebit's own machinery"

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
