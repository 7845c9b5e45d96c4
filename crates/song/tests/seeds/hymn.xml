<song xmlns="http://openlyrics.info/namespace/2009/song" version="0.9">
<properties><titles><title>Tide</title></titles><verseOrder>v1 c v2 c</verseOrder></properties>
<lyrics><verse name="v1" lang="en"><lines>The <chord name="Am"/>tide<br/>is low</lines></verse>
<verse name="c"><lines repeat="2"><comment>softly</comment><chord root="C">Café</chord> door</lines></verse>
<verse name="v2"><lines><line>and so are we</line></lines></verse></lyrics></song>
