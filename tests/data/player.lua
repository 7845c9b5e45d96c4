-- Plays a file into its track: headless Ardour cannot import a file.
ardour { ["type"] = "dsp", name = "Take player", license = "MIT", author = "Souffleur", description = "" }

function dsp_ioconfig()
  return { { audio_in = 1, audio_out = 1 } }
end

function dsp_params()
  return {
    { ["type"] = "input", name = "Play", min = 0, max = 1, default = 0, toggled = true },
    { ["type"] = "output", name = "Seconds", min = 0, max = 1000 },
  }
end

local channels, rate_hz
local played = 0

function dsp_init(rate)
  rate_hz = rate
end

function dsp_configure()
  channels = ARDOUR.Readable.load(Session, [[TAKE_PATH]])
end

function dsp_run(_, outs, count)
  local controls = CtrlPorts:array()
  if controls[1] > 0 then
    channels:at(0):read(outs[1], played, count, 0)
    played = played + count
  end
  controls[2] = played / rate_hz
end
