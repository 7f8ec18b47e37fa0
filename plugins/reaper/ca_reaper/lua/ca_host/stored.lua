-- Tables of strings and whole numbers in REAPER's ExtState, which keeps only one line of ASCII.
local problem = require("ca_host.problem")

local stored = {}

local SECTION, VERSION = "ca-host", 1

local function literal(value)
  if type(value) == "string" then
    return '"' .. value:gsub("[^A-Za-z0-9.]", function(c) return ("\\%03d"):format(c:byte()) end) .. '"'
  elseif type(value) ~= "table" then
    return tostring(value)
  end
  local fields = {}
  for key, field in pairs(value) do
    fields[#fields + 1] = ("[%s]=%s"):format(literal(key), literal(field))
  end
  return "{" .. table.concat(fields, ",") .. "}"
end

function stored.save(key, value, persist)
  reaper.SetExtState(SECTION, key, VERSION .. ":" .. literal(value), persist)
end

-- Nil if nothing readable is stored.
function stored.load(key)
  local version, text = reaper.GetExtState(SECTION, key):match("^(%d+):(.*)")
  if version and tonumber(version) > VERSION then
    problem.raise("These settings are from a newer ca-host. Update it, then run: ca-host reaper install")
  end
  local read, value = pcall(load("return " .. (text or ""), key, "t", {}))
  return read and type(value) == "table" and value or nil
end

return stored
