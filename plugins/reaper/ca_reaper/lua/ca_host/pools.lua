-- Whether an edit to a take would reach anything else: a pooled twin, or a file.
local chunks = require("ca_host.chunks")
local items = require("ca_host.items")

local pools = {}

local function size_of(take)
  local _, notes, controllers, texts = reaper.MIDI_CountEvts(take)
  return ("%d %d %d"):format(notes, controllers, texts)
end

-- Twins have as many events as each other, so only a few chunks need to be read.
local function items_by_size(project)
  local sizes = {}
  for index = 0, reaper.CountMediaItems(project) - 1 do
    local item = reaper.GetMediaItem(project, index)
    for number = 0, reaper.CountTakes(item) - 1 do
      local take = reaper.GetTake(item, number)
      if take and reaper.TakeIsMIDI(take) then
        local size = size_of(take)
        sizes[size] = sizes[size] or {}
        sizes[size][item] = true
      end
    end
  end
  return sizes
end

-- A function that says whether a take is shared. It holds for the project as it is now.
function pools.survey(project)
  local unread, seen, members = items_by_size(project), {}, {}
  return function(take)
    local source = reaper.GetMediaItemTake_Source(take)
    if reaper.GetMediaSourceType(source, "") ~= "MIDI" or reaper.GetMediaSourceFileName(source, "") ~= "" then
      return true
    end
    for item in pairs(unread[size_of(take)]) do
      for pool in (seen[item] and "" or chunks.get(item)):gmatch("\n%s*POOLEDEVTS (%b{})") do
        members[pool] = (members[pool] or 0) + 1
      end
      seen[item] = true
    end
    local pool = chunks.pool(chunks.get(reaper.GetMediaItemTake_Item(take)), items.guid(take))
    return pool ~= nil and members[pool] > 1
  end
end

return pools
