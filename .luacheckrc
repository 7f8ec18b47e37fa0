std = "lua53"
max_line_length = 120
include_files = { "plugins/**/*.lua", "tests/**/*.lua" }
read_globals = { "reaper" }
globals = { "gfx" }
