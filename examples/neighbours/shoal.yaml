# Who gets the promotion service's coupon: a regular who lapses, at most once in two months.
segmentations:
  loyalty:
    rules:
      Lapsed: frequency >= 3 and recencyDays > 60
      Regular: frequency >= 3
    otherwise: Occasional
audiences:
  win-back:
    when: segment("loyalty") == "Lapsed"
    cooldownDays: 60
    # To learn what the coupon earns, keep it from some:
    # holdout: 0.2
