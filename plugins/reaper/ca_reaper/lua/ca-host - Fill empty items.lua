-- Writes notes into the empty MIDI items.
local folder = select(2, reaper.get_action_context()):match("^(.*)[/\\]")
package.path = folder .. "/?.lua;" .. package.path
require("ca_host.run")(folder, require("ca_host.actions").fill)
