-- Puts a player and Souffleur on a track, and prints Souffleur's outputs as Ardour reads them.
local api = ARDOUR.LuaAPI
local backend = AudioEngine:set_backend("None (Dummy)", "", "")
backend:set_device_name("Silence")
backend:set_buffer_size(1024)
assert(create_session(os.getenv("HOME") .. "/session", "session", RATE_HZ))

local track = Session:new_audio_track(1, 1, nil, 1, "Band", ARDOUR.PresentationInfo.max_order,
  ARDOUR.TrackMode.Normal, true):front()
local player = api.new_luaproc(Session, "Take player")
local souffleur = api.new_plugin(Session, "Souffleur", ARDOUR.PluginType.VST3, "")
assert(not player:isnil(), "no player")
assert(not souffleur:isnil(), "Ardour did not find Souffleur")
assert(track:add_processor_by_index(player, 0, nil, true) == 0)
assert(track:add_processor_by_index(souffleur, 1, nil, true) == 0)

local plugin = souffleur:to_insert():plugin(0)
assert(plugin:load_preset(plugin:preset_by_label("demo")), "the state was refused")

local index = {}
for parameter = 0, plugin:parameter_count() - 1 do
  index[plugin:parameter_label(parameter)] = parameter
end
local function read(name)
  assert(plugin:parameter_is_output(index[name]), name .. " is not an output")
  return (api.get_processor_param(souffleur, index[name]))
end

api.set_processor_param(player, 0, 1)
repeat
  api.usleep(250000)
  local seconds = api.get_processor_param(player, 1)
  print("reading", seconds, read("Tempo"), read("Position"), read("Locked"))
until seconds > 20
close_session()
