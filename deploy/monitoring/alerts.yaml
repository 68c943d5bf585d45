# Every API replica reports the instance's state, so those figures are taken with max.
groups:
  - name: rowhouse
    rules:
      - alert: RowhouseDown
        expr: up{job="rowhouse"} == 0 or absent(up{job="rowhouse"})
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} is not answering, or cannot reach its database. Read its log." }
      - alert: RowhouseFailingRequests
        expr: sum(rate(rowhouse_request_duration_seconds_count{status=~"5.."}[5m])) / sum(rate(rowhouse_request_duration_seconds_count[5m])) > 0.05
        for: 5m
        labels: { severity: critical }
        annotations: { summary: Over 5% of requests fail. The log has each cause. }
      - alert: RowhouseDiskFilling
        expr: rowhouse_disk_bytes{state="free"} / ignoring(state) rowhouse_disk_bytes{state="total"} < 0.1
        for: 10m
        labels: { severity: warning }
        annotations: { summary: Under 10% of the data disk is free. Add space or run rowhouse admin gc. }
      - alert: RowhouseJobsWaiting
        expr: max(rowhouse_job_wait_seconds) > 600
        for: 5m
        labels: { severity: warning }
        annotations: { summary: A job has waited ten minutes. Check the job runner or raise jobs.concurrency_limit. }
      - alert: RowhouseWorkersBusy
        expr: rowhouse_tasks_waiting > 10
        for: 10m
        labels: { severity: warning }
        annotations: { summary: Queries wait for workers. Add replicas or raise ROWHOUSE_WORKERS. }
      - alert: RowhouseMailStuck
        expr: max(rowhouse_mail{status="pending"}) > 0
        for: 1h
        labels: { severity: warning }
        annotations: { summary: Mail has been waiting for an hour. Run rowhouse admin doctor. }
