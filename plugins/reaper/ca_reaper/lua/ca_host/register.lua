-- Adds the actions that REAPER's action list lacks. __startup.lua calls this at each launch,
-- because the installer cannot edit that list while REAPER is open.
return function(folder)
  local file = io.open(reaper.GetResourcePath() .. "/reaper-kb.ini", "rb")
  local listed = file and file:read("a") or ""
  if file then
    file:close()
  end
  local separator = package.config:sub(1, 1)
  local index, name = 0, reaper.EnumerateFiles(folder, 0)
  while name do
    if name:find("^ca%-host %- .*%.lua$") and not listed:find(name, 1, true) then
      local path = (folder .. "/" .. name):gsub("/", separator)
      reaper.AddRemoveReaScript(true, 0, path, true)
    end
    index = index + 1
    name = reaper.EnumerateFiles(folder, index)
  end
end
