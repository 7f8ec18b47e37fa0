-- A project's bars, counted from 1, in ticks from its start.
--
-- Every conversion goes through seconds and stays inside one bar, because REAPER's count of
-- quarter notes may jump after a partial measure.
local problem = require("ca_host.problem")

local Timeline = { QUARTER = 960, SLIVER = 60 } -- ticks
Timeline.__index = Timeline

local QUARTER, SLIVER = Timeline.QUARTER, Timeline.SLIVER
local MAX_BARS = 10000
local INSIDE = 1e-5 -- seconds: under a tick, and well over the float noise at a bar line
local STEPS, ONSET_STEPS = 24, { 3, 4, 6, 8, 9, 12, 15, 16, 18, 20, 21, 24 } -- of a quarter note

local function round(number)
  return math.floor(number + 0.500001) -- halves go up, even after the noise that seconds bring
end

function Timeline.new(project)
  return setmetatable({ project = project, bars = {} }, Timeline)
end

-- The count of quarter notes at a bar line, as seen from one side of it.
local function quarters_beside(project, time, step)
  return 2 * reaper.TimeMap2_timeToQN(project, time + step) - reaper.TimeMap2_timeToQN(project, time + 2 * step)
end

function Timeline:bar(number)
  if number > MAX_BARS then
    problem.raise("The project has MIDI beyond bar %d, which is the limit. Shorten it.", MAX_BARS)
  end
  local bars, project = self.bars, self.project
  for index = #bars + 1, number do
    local time, _, _, beats, unit, tempo = reaper.TimeMap_GetMeasureInfo(project, index - 1)
    local stop_time = reaper.TimeMap_GetMeasureInfo(project, index)
    local quarters = quarters_beside(project, time, INSIDE)
    local length = math.max(1, round((quarters_beside(project, stop_time, -INSIDE) - quarters) * QUARTER))
    local start = index > 1 and bars[index - 1].stop or 0
    bars[index] = {
      start = start, stop = start + length, time = time, stop_time = stop_time, quarters = quarters,
      beats = beats, unit = unit, tempo = tempo,
    }
  end
  return bars[number]
end

-- The number of the first bar whose `field` lies beyond `value`.
function Timeline:find(field, value)
  local bars = self.bars
  while #bars == 0 or bars[#bars][field] <= value do
    self:bar(#bars + 1)
  end
  local low, high = 1, #bars
  while low < high do
    local middle = (low + high) // 2
    if bars[middle][field] > value then
      high = middle
    else
      low = middle + 1
    end
  end
  return low
end

function Timeline:ticks(time)
  local bar = self.bars[self:find("stop_time", time)]
  if time < bar.time + INSIDE then
    return bar.start
  elseif time > bar.stop_time - INSIDE then
    return bar.stop
  end
  return bar.start + round((reaper.TimeMap2_timeToQN(self.project, time) - bar.quarters) * QUARTER)
end

function Timeline:time(tick)
  local bar = self.bars[self:find("stop", tick)]
  if tick == bar.start then
    return bar.time
  end
  return reaper.TimeMap2_QNToTime(self.project, bar.quarters + (tick - bar.start) / QUARTER)
end

local function nearest_step(ticks)
  local half_steps, nearest = ticks % QUARTER * 2 * STEPS // QUARTER, 0
  for _, step in ipairs(ONSET_STEPS) do
    if half_steps >= nearest + step then
      nearest = step
    end
  end
  return ticks // QUARTER * STEPS + nearest
end

-- The bar to which a note belongs: as in the host, that of its onset on the model's grid.
function Timeline:bar_of(onset)
  local number = self:find("stop", onset)
  local bar = self.bars[number]
  if bar.stop - onset > QUARTER // 4 then
    return number
  end
  local steps = math.max(1, round((bar.stop - bar.start) * STEPS / QUARTER))
  return nearest_step(onset - bar.start) >= steps and number + 1 or number
end

-- The first and last bar that a stretch of ticks covers. A sliver at either end does not count,
-- so a very short stretch covers none: its last bar comes before its first.
function Timeline:span(start, stop)
  local first = self:find("stop", start + SLIVER)
  return first, stop - start > 2 * SLIVER and self:find("stop", stop - SLIVER - 1) or first - 1
end

-- Whether the project still has the bars that were read from it.
function Timeline:is_current()
  local now = Timeline.new(self.project)
  for number, bar in ipairs(self.bars) do
    local other = now:bar(number)
    if other.stop ~= bar.stop or other.beats ~= bar.beats or math.abs(other.stop_time - bar.stop_time) > INSIDE then
      return false
    end
  end
  return true
end

return Timeline
