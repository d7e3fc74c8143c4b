"""Fire detections and counts."""
