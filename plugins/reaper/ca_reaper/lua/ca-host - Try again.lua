-- Writes another answer in the bars that were written last.
local folder = select(2, reaper.get_action_context()):match("^(.*)[/\\]")
package.path = folder .. "/?.lua;" .. package.path
require("ca_host.run")(folder, require("ca_host.actions").again)
