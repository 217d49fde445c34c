apiVersion: 1
providers:
  - { name: Dragline, type: file, options: { path: /etc/grafana/dashboards } }
