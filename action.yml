name: safelet
description: Finds TypeScript null checks that have gone stale, uploads the results to code scanning, and gates the job.

branding:
  icon: shield
  color: blue

inputs:
  paths:
    description: The files, folders or globs to report on, one on each line. The default is the working directory.
  project:
    description: The tsconfig files, one on each line. By default they are discovered from the paths.
  rule:
    description: Rule levels as <id>=<level>, one on each line.
  min-confidence:
    description: high, medium or low. Findings below it are only counted. The default is the config's minConfidence, or medium.
  config:
    description: The config file. The default is the nearest one.
  baseline:
    description: The baseline file. The default is the nearest safelet-baseline.json.
  since:
    description: A git ref. Only findings that touch files changed since the merge base are shown and fail the job. The SARIF log has all.
  shard:
    description: One share of a monorepo's project groups, as <i>/<n>. Its number is added to the category.
  fail-on:
    description: error, warning, note or never. The default is the config's failOn, or error.
  max-warnings:
    description: The most warnings that pass.
  working-directory:
    description: The folder to run in.
    default: .
  upload-sarif:
    description: Whether to upload to code scanning, which needs security-events write. With false, findings become annotations.
    default: "true"
  category:
    description: Tells this upload from others of the same commit.
    default: safelet
  sarif-file:
    description: Where to write the SARIF log. The default is a temporary file.

outputs:
  exit-code:
    description: 0 when the gate passes, 1 when it fails, and 2 when the run could not be done.
    value: ${{ steps.run.outputs.exit-code }}
  sarif-file:
    description: The path of the SARIF log. Empty when the run could not be done.
    value: ${{ steps.run.outputs.sarif-file }}

runs:
  using: composite
  steps:
    - name: Run safelet
      id: run
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_PROJECT: ${{ inputs.project }}
        INPUT_RULE: ${{ inputs.rule }}
        INPUT_MIN_CONFIDENCE: ${{ inputs.min-confidence }}
        INPUT_CONFIG: ${{ inputs.config }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_SINCE: ${{ inputs.since }}
        INPUT_SHARD: ${{ inputs.shard }}
        INPUT_FAIL_ON: ${{ inputs.fail-on }}
        INPUT_MAX_WARNINGS: ${{ inputs.max-warnings }}
        INPUT_UPLOAD_SARIF: ${{ inputs.upload-sarif }}
        INPUT_CATEGORY: ${{ inputs.category }}
        INPUT_SARIF_FILE: ${{ inputs.sarif-file }}
      run: node "$GITHUB_ACTION_PATH/scripts/action.js"

    - name: Upload the SARIF log
      if: inputs.upload-sarif == 'true' && steps.run.outputs.sarif-file != ''
      # A policy of pinned actions applies in here too, where a user could not meet it.
      uses: github/codeql-action/upload-sarif@8aad20d150bbac5944a9f9d289da16a4b0d87c1e # v4.36.2
      with:
        sarif_file: ${{ steps.run.outputs.sarif-file }}
        checkout_path: ${{ steps.run.outputs.checkout-path }}
        category: ${{ steps.run.outputs.category }}

    - name: Pass or fail
      shell: bash
      env:
        EXIT_CODE: ${{ steps.run.outputs.exit-code }}
      run: exit "$EXIT_CODE"
