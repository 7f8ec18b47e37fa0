-- An item's state chunk, which is the only way to see a take's pool and to add a MIDI take.
local problem = require("ca_host.problem")

local chunks = {}

local function set_of(words)
  local set = {}
  for word in words:gmatch("%S+") do
    set[word] = true
  end
  return set
end

local TAKE_SETTINGS = set_of([[
  SOFFS PLAYRATE CHANMODE TAKEVOLPAN TAKECOLOR TAKEFX_NCH <TAKEFX <VOLENV <PANENV <MUTEENV <PITCHENV
]])
local SOURCE_CONTENT = set_of("HASDATA FILE POOLEDEVTS E e Em em X x Xm xm ENV")
local IDENTITIES = set_of("GUID FXID EGUID")

function chunks.get(item)
  local read, chunk = reaper.GetItemStateChunk(item, "", false)
  if not read or not chunk:find(">%s*$") then
    problem.raise("REAPER could not give the state of an item. If it is very large, split it.")
  end
  return chunk
end

-- A block's entries, each the lines of one setting or of one whole inner block, with its `key`.
local function entries(lines)
  local found, depth = {}, 0
  for index = 2, #lines - 1 do
    local line = lines[index]
    if depth == 0 then
      found[#found + 1] = { key = line:match("^%S*") }
    end
    table.insert(found[#found], line)
    depth = depth + (line:sub(1, 1) == "<" and 1 or line:find("^>%s*$") and -1 or 0)
  end
  return found
end

-- The entries of the take with this GUID. Those of the first take come with the item's own.
local function take_entries(chunk, guid)
  local lines, take, is_wanted = {}, {}, false
  for line in chunk:gmatch("%S[^\r\n]*") do
    lines[#lines + 1] = line
  end
  for _, entry in ipairs(entries(lines)) do
    if entry.key == "TAKE" and is_wanted then
      break
    elseif entry.key == "TAKE" then
      take = {}
    end
    take[#take + 1] = entry
    is_wanted = is_wanted or entry.key == "GUID" and entry[1]:find(guid, 1, true) ~= nil
  end
  return is_wanted and take or problem.raise("REAPER describes an item in a way that ca-host does not know.")
end

-- The GUID of a take's pool of events. Every source in the project has one, shared or not.
function chunks.pool(chunk, guid)
  for _, entry in ipairs(take_entries(chunk, guid)) do
    if entry.key == "<SOURCE" then
      return table.concat(entry, "\n"):match("\nPOOLEDEVTS (%b{})")
    end
  end
end

local function add_copy(lines, entry)
  for _, line in ipairs(entry) do
    local key = line:match("^%S*")
    lines[#lines + 1] = IDENTITIES[key] and key .. " " .. reaper.genGuid("") or line
  end
end

local function add_empty_source(lines, source, resolution, length)
  if not source[1]:find("^<SOURCE MIDI") then
    problem.raise("An item plays a section of another source. Glue it first.")
  end
  local own_resolution = table.concat(source, "\n"):match("\nHASDATA 1 (%d+)")
  lines[#lines + 1] = ("<SOURCE MIDI\nHASDATA 1 %s QN\nPOOLEDEVTS %s\nE %d b0 7b 00"):format(
    own_resolution or resolution, reaper.genGuid(""), length
  )
  for _, entry in ipairs(entries(source)) do
    if #entry == 1 and not SOURCE_CONTENT[entry.key] then
      add_copy(lines, entry)
    end
  end
  lines[#lines + 1] = ">"
end

-- The chunk with `count` more takes. They have the timing and effects of the take `guid`, and
-- each an empty source of its own, `length` ticks long. `resolution` serves if that take states none.
function chunks.with_new_takes(chunk, guid, count, resolution, length)
  local model, lines = take_entries(chunk, guid), { (chunk:gsub("%s*>%s*$", "")) }
  for _ = 1, count do
    lines[#lines + 1] = 'TAKE\nNAME ""\nGUID ' .. reaper.genGuid("")
    for _, entry in ipairs(model) do
      if entry.key == "<SOURCE" then
        add_empty_source(lines, entry, resolution, length)
      elseif entry.key == "VOLPAN" then -- the item's volume, then the first take's pan, volume and law
        lines[#lines + 1] = entry[1]:gsub("^VOLPAN %S+", "TAKEVOLPAN")
      elseif TAKE_SETTINGS[entry.key] then
        add_copy(lines, entry)
      end
    end
  end
  return table.concat(lines, "\n") .. "\n>\n"
end

return chunks
