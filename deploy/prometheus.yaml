global:
  scrape_interval: 10s

scrape_configs:
  - job_name: dragline
    authorization:
      credentials_file: /run/secrets/dragline_token
    static_configs:
      - targets: ["dragline:8787"]

  # Compose gives the name one address for each worker, and none without the profile `cluster`.
  - job_name: dragline-workers
    dns_sd_configs:
      - { names: [worker], type: A, port: 9464 }
