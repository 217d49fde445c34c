# The service's configuration in compose.yaml. docs/service.md describes schedules and alerts.
service:
  bind: 0.0.0.0
  hosts: [dragline] # the name by which Prometheus asks
