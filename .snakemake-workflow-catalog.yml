usage:
  mandatory-flags:
    desc: >-
      Run Snakemake from an environment that has the libraries in workflow/envs/droughtatlas.yaml
      and the droughtatlas package. The rules use that environment and declare none of their own.
  software-stack-deployment:
    conda: false
    apptainer: false
  report: true
