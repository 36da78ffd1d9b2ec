later._log_position < earlier._log_position and later._committed_at > earlier._committed_at and later._row_id > earlier._row_id
