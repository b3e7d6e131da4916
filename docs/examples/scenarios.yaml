# The sizes of these changes are illustrations: put in your own, with their ranges.
scenarios:
  wolbachia:
    - {change: vector_to_human, times: 0.3, from: 2027-01, ramp_months: 18}
  yearly clean-up:
    - {change: vector_recruitment, times: 0.7, calendar_months: [3, 4, 5]}
  a wet, warm year:
    - {change: rainfall, times: 1.3, from: 2027-01, until: 2027-12}
    - {change: temperature, plus: 1, from: 2027-01, until: 2027-12}
