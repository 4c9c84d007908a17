global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  # One job for each deployment, listing every instance: the dashboards and alerts add up by job.
  - job_name: shoal
    authorization:
      # This file holds the value of SHOAL_METRICS_TOKEN.
      credentials_file: /run/secrets/shoal-metrics-token
    static_configs:
      - targets: ["shoal-1:7420", "shoal-2:7420"]
