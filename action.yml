name: tourgate
description: Fail a change that makes a travelling-salesman solver's tours longer
branding: { icon: map, color: blue }

inputs:
  command:
    description: "`gate`, or `history`"
    default: gate
  base:
    description: The branch or commit whose merge base with HEAD is the base
    default: ${{ github.base_ref || github.event.merge_group.base_sha || github.event.before }}
  arguments:
    description: Further arguments for the command, such as a suite or `--time-margin 10`
    default: ""
  working-directory:
    description: The folder of tourgate.toml
    default: .

runs:
  using: composite
  steps:
    - id: source
      shell: bash
      run: echo "key=$("$GITHUB_ACTION_PATH/action/install" --key)" >> "$GITHUB_OUTPUT"
    - id: program
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/tourgate
        key: tourgate-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.key }}
    - shell: bash
      env:
        REPOSITORY: ${{ github.action_repository }}
        REF: ${{ github.action_ref }}
      run: |
        if [[ $REF == v[0-9]* ]]; then export RELEASE="$GITHUB_SERVER_URL/$REPOSITORY/releases/download/$REF"; fi
        "$GITHUB_ACTION_PATH/action/install" "$RUNNER_TEMP/tourgate"
        echo "$RUNNER_TEMP/tourgate/bin" >> "$GITHUB_PATH"
    # Now, and not after the job: a failed gate must not cost the next run a build.
    - if: steps.program.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/tourgate
        key: ${{ steps.program.outputs.cache-primary-key }}
    - uses: actions/cache@v5
      with:
        path: |
          ${{ runner.temp }}/tourgate-cache/instances
          ${{ runner.temp }}/tourgate-cache/bounds
        key: tourgate-data-${{ hashFiles('**/*.toml') }}
        restore-keys: tourgate-data-
    - shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        TOURGATE_CACHE: ${{ env.TOURGATE_CACHE || format('{0}/tourgate-cache', runner.temp) }}
        COMMAND: ${{ inputs.command }}
        BASE: ${{ inputs.base }}
        ARGUMENTS: ${{ inputs.arguments }}
      run: |
        # In a container, the checkout belongs to another user, and git refuses it.
        git rev-parse 2>/dev/null || git config --global --add safe.directory "$GITHUB_WORKSPACE"
        if [[ $COMMAND == history ]]; then eval "tourgate history ${ARGUMENTS//$'\n'/ }"; exit; fi
        eval "\"\$GITHUB_ACTION_PATH/action/gate\" \"\$BASE\" ${ARGUMENTS//$'\n'/ }"
