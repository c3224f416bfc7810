# The void limit of the cubic Galileon against redshift. The table comes from
#   screenmap derive campaigns/models/cubic_galileon.yaml -o campaigns/data/cubic_galileon.csv --force
# With hi_class, replace 'tables' by 'theory: {hi_class: FILE}' and a range of z.
parameters:
  delta_c: -1
  R: 20
  max_force_ratio: .inf
tables: [data/cubic_galileon.csv]
profiles: false
