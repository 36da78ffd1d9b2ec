# Comments on each pull request with what it would do to production's tables and books.
#
# It needs a target named prod in profiles.yml, and a runner with the label bluebill that has the commands bluebill and
# gh, and may read production's store. To turn it on, set these variables in the repository's settings:
#
#   BLUEBILL_DATA_DIR   the folder of that store
#   NETSUITE_ACCOUNT    the account id, if the project pushes to NetSuite
#
# It needs no secret. A pull request's SQL can read all of production's data, so one from a fork is not planned.
name: Plan

on: pull_request

permissions:
  contents: read
  pull-requests: write

concurrency:
  group: plan-${{ github.event.pull_request.number }}
  cancel-in-progress: true

jobs:
  plan:
    if: vars.BLUEBILL_DATA_DIR != '' && github.event.pull_request.head.repo.full_name == github.repository
    runs-on: [self-hosted, bluebill]
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false

      # Without bronze it fetches no new file, so the plan shows this change alone.
      - name: Plan
        env:
          BLUEBILL_DATA_DIR: ${{ vars.BLUEBILL_DATA_DIR }}
          NETSUITE_ACCOUNT: ${{ vars.NETSUITE_ACCOUNT }}
        run: |
          # A plan on no rows would pass every test.
          test -f "$BLUEBILL_DATA_DIR/warehouse.duckdb"
          bluebill plan --target prod --exclude bronze --format markdown > plan.md

      # A plan with a failing test fails the job, and is posted all the same.
      - name: Comment
        if: ${{ !cancelled() }}
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.pull_request.number }}
        run: |
          test -s plan.md || echo "No plan could be made. See the log of this job." > plan.md
          gh pr comment "$NUMBER" --body-file plan.md --edit-last --create-if-none
