<?xml version="1.0" encoding="UTF-8"?>
<song xmlns="http://openlyrics.info/namespace/2009/song" version="0.9">
  <properties>
    <titles><title>The Harbour Café</title></titles>
    <verseOrder>v1 c v2 c</verseOrder>
  </properties>
  <lyrics>
    <verse name="c" lang="en"><lines repeat="2"><comment>softly</comment>Row me home</lines></verse>
    <verse name="v1" lang="en">
      <lines>
        <chord root="G"/>Lanterns a<chord root="B" structure="min7" bass="F#">bove</chord><br/>
        Zoé &amp; me
      </lines>
    </verse>
    <verse name="v1" lang="de"><lines>Laternen über uns</lines></verse>
    <verse name="v2a" lang="en"><lines>Gulls asleep</lines></verse>
    <verse name="v2b" lang="en"><lines>On every mast</lines></verse>
  </lyrics>
</song>
