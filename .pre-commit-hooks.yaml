- id: tourgate
  name: tourgate
  description: Fail a commit that makes the solver's tours longer
  entry: tourgate gate --against HEAD
  language: python
  pass_filenames: false
  require_serial: true
