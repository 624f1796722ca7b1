unix_micros({timestamp})
