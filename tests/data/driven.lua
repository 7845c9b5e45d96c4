-- Souffleur, on the band's track, plays a synth on a second track by MIDI, and its click on a third.
-- Prints the time in the take at which each sound starts there.
local api = ARDOUR.LuaAPI
local backend = AudioEngine:set_backend("None (Dummy)", "", "")
backend:set_device_name("Silence")
backend:set_buffer_size(512)
assert(create_session(os.getenv("HOME") .. "/session", "session", RATE_HZ))

local LAST = ARDOUR.PresentationInfo.max_order

local function add(route, processor)
  assert(not processor:isnil(), "a plugin is missing on " .. route:name())
  assert(route:add_processor_by_index(processor, -1, nil, true) == 0)
  return processor
end

local band = Session:new_audio_track(2, 2, nil, 1, "Band", LAST, ARDOUR.TrackMode.Normal, false):front()
band:set_strict_io(false)
local player = add(band, api.new_luaproc(Session, "Take player"))
local souffleur = add(band, api.new_plugin(Session, "Souffleur", ARDOUR.PluginType.VST3, ""))
local plugin = souffleur:to_insert():plugin(0)
assert(plugin:load_preset(plugin:preset_by_label("demo")), "the state was refused")
local outputs = band:output()

local midi_in, stereo = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1), ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2)
local synth = Session:new_midi_track(midi_in, stereo, false, ARDOUR.PluginInfo(), nil, nil, 1, "Synth", LAST,
  ARDOUR.TrackMode.Normal, false):front()
add(synth, api.new_plugin(Session, "ACE Reasonable Synth", ARDOUR.PluginType.LV2, ""))
assert(synth:input():midi(0):connect(outputs:midi(0):name()) == 0)

local click = Session:new_audio_track(1, 1, nil, 1, "Click", LAST, ARDOUR.TrackMode.Normal, false):front()
assert(click:input():audio(0):connect(outputs:audio(2):name()) == 0)

local meters = {}
for name, track in pairs({ Synth = synth, Click = click }) do
  track:monitoring_control():set_value(ARDOUR.MonitorChoice.MonitorInput, PBD.GroupControlDisposition.NoGroup)
  meters[name] = { processor = add(track, api.new_luaproc(Session, "Onset meter")), onsets = 0 }
end

api.set_processor_param(player, 0, 1)
repeat
  api.usleep(50000)
  local seconds = api.get_processor_param(player, 1)
  for name, meter in pairs(meters) do
    local onsets = api.get_processor_param(meter.processor, 0)
    if onsets > meter.onsets then
      meter.onsets = onsets
      print(name, api.get_processor_param(player, 1) - api.get_processor_param(meter.processor, 1))
    end
  end
until seconds > 20
close_session()
