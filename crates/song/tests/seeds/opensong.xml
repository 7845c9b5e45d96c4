<?xml version="1.0" encoding="UTF-8"?>
<song><title>Low Tide</title><presentation>V1 C V2 C</presentation>
<lyrics>[V]
.G        C
1Lan__terns glow
2Café     door
[C]
;all together
.D
 Row me|home ||
---
</lyrics></song>
