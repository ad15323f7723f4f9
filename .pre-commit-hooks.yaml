# --changed also shows a hazard that a committed file creates in another file.
# --staged reads the other files from the index, since pre-commit does not hide untracked ones.
# require_serial: each process loads the whole project. verbose: warnings and notices show when the hook passes.
- id: safelet
  name: safelet
  description: Finds null checks that have gone stale across a call, an await or a callback.
  entry: safelet --staged --changed --no-error-on-unmatched-pattern
  language: node
  files: \.([cm]?[jt]sx?|vue|svelte)$
  require_serial: true
  verbose: true

- id: safelet-fix
  name: safelet --fix
  description: Applies safelet's fixes that keep behaviour, and reports what remains.
  entry: safelet --fix --staged --changed --no-error-on-unmatched-pattern
  language: node
  files: \.([cm]?[jt]sx?|vue|svelte)$
  require_serial: true
  verbose: true
