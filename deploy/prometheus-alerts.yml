# Scrape every 5 s, as the job "neurostream". A session cannot be repeated, so whatever loses signal is critical at once.
groups:
  - name: neurostream
    interval: 5s
    rules:
      - alert: NeuroStreamDown
        expr: up{job="neurostream"} == 0
        for: 15s
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} does not answer; check the service and its read token."}

      - alert: NeuroStreamDiedWhileRecording
        expr: max_over_time(neurostream_recording[2m]) == 1 and changes(process_start_time_seconds[1m]) > 0
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} restarted during a recording; check that it is recording again."}

      - alert: NeuroStreamSourceLost
        expr: neurostream_fault{kind=~"source_silent|source_failed"} > 0
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} gets no samples; check the amplifier and its cable."}

      - alert: NeuroStreamRecordingDamaged
        expr: neurostream_fault{kind=~"recording_failed|recording_gap"} > 0
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} has stopped recording or lost part of it; see neurostream status."}

      - alert: NeuroStreamDiskAlmostFull
        expr: neurostream_disk_left_seconds < 600
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} has disk space for {{ $value | humanizeDuration }}; free some now."}

      - alert: NeuroStreamDiskLow
        expr: neurostream_fault{kind="disk_low"} > 0
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} is low on disk space."}

      - alert: NeuroStreamDiskSlow
        expr: neurostream_recorder_queue_ratio > 0.25
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} has {{ $value | humanizePercentage }} of its queue to the disk in use; stop other work on that disk."}

      - alert: NeuroStreamGaps
        expr: increase(neurostream_gaps_total[1m]) > 0
        labels: {severity: warning}
        annotations: {summary: "The source of {{ $labels.instance }} has lost samples in the last minute."}

      - alert: NeuroStreamSpikesMissed
        expr: increase(neurostream_denoiser_skipped_frames_total[1m]) > 0
        labels: {severity: warning}
        annotations: {summary: "The denoiser of {{ $labels.instance }} fell behind or failed; the recording is not affected."}

      - alert: NeuroStreamLate
        expr: histogram_quantile(0.99, rate(neurostream_processing_delay_seconds_bucket[1m])) > 0.01
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "One block in 100 takes {{ $labels.instance }} over 10 ms; look for other load."}

      - alert: NeuroStreamSlowClient
        expr: increase(neurostream_client_dropped_total[1m]) > 0
        labels: {severity: info}
        annotations: {summary: "A client of {{ $labels.instance }} is too slow, and has missed {{ $labels.unit }}."}

      - alert: NeuroStreamUnhealthy
        expr: neurostream_healthy == 0
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} has been unhealthy for a minute; see neurostream status."}
