# Reassesses one study on a team's own Prefect server. See README.md beside this file.
name: resiplant

# Workers import the flow from their installed resiplant, so there is no code to build, push or pull.
build: null
push: null
pull: []

deployments:
  - name: reassess
    description: Reassess a study, recomputing only the plants whose inputs have changed.
    entrypoint: resiplant.flows.assessment.assess_study
    parameters:
      # Absolute paths, as the worker sees them.
      study: "{{ $RESIPLANT_STUDY }}"
      out: "{{ $RESIPLANT_OUT }}"
    schedules:
      - cron: "0 6 * * *"
        timezone: UTC
    concurrency_limit: 1
    work_pool:
      name: resiplant
