"""The terms for each idea that a track's name may hold.

Terms are in lower case, without accents or spaces. Plurals, cut and squeezed forms and terms run
together are worked out, so they need no entry. Where a cut form fits several terms, the first wins.
"""

_COMMONEST = {
    "guitar": """guitar gt gtr git guit guitare guitarra gitarre chitarra chitarre gitaar gitar
        kitara gitara guitarist axe riff gitarr gytara kytara lespaul gibson ibanez gretsch
        realguitar eg ag bottleneck ギター 吉他 기타 гитар""",
    "piano": """piano pno pf pn pianoforte fortepiano klavier flugelklavier grand keys keyboard kbd
        kb clavier teclado tastiera steinway bosendorfer bechstein fazioli pianoteq keyscape ezkeys
        noire grandeur ravenscroft ivory pfte pianino flugel unacorda thegiant cp80 cp70 zongora
        fortepian ピアノ 钢琴 鋼琴 피아노 пианино фортепиано рояль""",
    "bass": """bass bs bas base basse basso bassi bajo baixo baxo basgitaar bassline basist bassist
        trilian trillian ezbass modobass precision rickenbacker lowend ベース 贝斯 貝斯 베이스
        бас""",
    "strings": """strings string str strs archi cordes cuerdas cordas streicher strijkers strakar
        smyczki arco quartet lass solina spiccato marcato jouset strykere css cinestrings
        ストリングス 弦楽 弦乐 스트링 струнн""",
    "drums": """drums drum dr drm drs drumset drumkit drummer kit batterie bateria batteria
        schlagzeug slagwerk trommel trommer trummor rummut perkusja ezdrummer ezd bfd ssd battery
        breakbeat drumloop mtpower bici dobok davul tambor slagverk overhead ggd linn linndrum
        maschine rmx drumrack ドラム 鼓 드럼 барабан ударн""",
    "kick": "kick kik bd bdr bdrum bassdrum grancassa cassa grossecaisse bombo キック",
    "snare": """snare sn sd snr rullante caisseclaire caja rim rimshot sidestick crossstick stick
        clap handclap brush redoblante スネア""",
    "hi-hat": "hihat hat hh highhat hht ohh chh charleston charley chick ハイハット",
    "cymbal": """cymbal cym crash ride splash china cymbale becken piatti platillo cymbol platos
        シンバル""",
    "tom": "tom tomtom",
    "synth": """synth syn sy synthesizer synthesiser synthe sintetizador analog analogue digital
        juno jupiter prophet oberheim obx omnisphere diva nexus zebra pigments dexed surge シンセ
        合成器 синт""",
    "organ": """organ org orgue orgel organo orgao hammond drawbar tonewheel leslie rotary farfisa
        b3 vb3 voxcontinental オルガン 风琴 오르간 орган""",
    "choir": """choir chor choeur coro cori koor chorale aah ahh ah aahs satb chant コーラス 合唱
        хор""",
    "voice": """voice vocal vox voc voix voce voci voz voces stimme gesang zang sang canto cantus
        singer ooh oh doo bgv bv vocoder hum humming ボーカル 人声 보컬 вокал голос""",
    "brass": "brass cuivres ottoni metales blech blaser fanfare cinebrass fiati ブラス 铜管",
    "sax": "saxophone sax sx saxofon saxophon sassofono saxo サックス 萨克斯 саксофон",
    "trumpet": """trumpet tpt trp tp trpt trompete trompette trompeta trompet tromba trombe cornet
        flugelhorn bugle flugelh flugelhn flghn トランペット 小号 труба""",
    "trombone": "trombone tbn trb tbone bone posaune trombon tromboni トロンボーン 长号 тромбон",
    "flute": """flute fl flt flauto flauti flauta flote floete querflote fluit fife bansuri dizi ney
        quena フルート 长笛 플루트 флейт""",
    "violin": """violin vln vl vn vlns violon violino violini violine viool geige skrzypce erhu vni
        vno バイオリン ヴァイオリン 小提琴 바이올린 скрипк""",
    "clarinet": """clarinet cl clar klarinette clarinette clarinetto clarinete klarinet bassethorn
        bcl クラリネット 单簧管 кларнет""",
}

_QUALITIES = {
    "a": "a",
    "acoustic": "acoustic ac aco acoustique acustica akustik akoestische folk western unplugged",
    "electric": "electric e el elec electronic electrique electrica elettrica elektro",
    "distorted": """distortion distorted dist dst ds distorsion fuzz heavy powerchord chug djent
        feedback shreddage""",
    "overdriven": "overdrive overdriven od ovd drive crunch",
    "clean": "clean cln strat stratocaster telecaster funk wah",
    "muted": "muted mute mt palm sordino harmon",
    "nylon": "nylon classical spanish flamenco",
    "steel": "steel stl pedalsteel",
    "jazz": "jazz",
    "rock": "rock",
    "metal": "metal metallic",
    "lead": "lead ld",
    "solo": "solo",
    "rhythm": "rhythm rythm rhy ritmo rythme",
    "fingered": "fingered finger",
    "picked": "picked pick plectrum",
    "fretless": "fretless",
    "slap": "slap slapped thumb",
    "upright": "upright standup",
    "sub": "sub reese wobble acid",
    "bright": "bright brite",
    "slow": "slow",
    "tremolo": "tremolo trem",
    "pizzicato": "pizzicato pizz",
    "church": "church pipe cathedral kirchen",
    "percussive": "percussive",
    "reed": "reed",
    "reverse": "reverse reversed rev rvs backwards",
    "melodic": "melodic melo",
    "soprano": "soprano sop sopran descant",
    "alto": "alto alt contralto mezzo",
    "tenor": "tenor ten tenore",
    "baritone": "baritone bari bariton baritono",
    "french": "french fr",
    "english": "english eng anglais inglese ingles englisch",
    "chorus": "chorus chorused",
    "section": "section sect",
    "ensemble": "ensemble ens",
    "open or closed": "open closed clsd half",
    "noise": "noise nz noiz",
    "fret": "fret cut",
    "hit": "hit stab",
    "hand": "hand lh rh left right",
    "channel": "channel ch chan track trk tk kanal canal spur piste pista traccia",
    "strummed": "strum strummed strumming picking",
    "backing": "backing backup bkup background",
    "set": "set",
}

_INSTRUMENTS = {
    "electric piano": """rhodes ep epiano wurlitzer wurli wurly tine suitcase loungelizard stage73
        エレピ""",
    "fm": "dx fm",
    "honky-tonk": "honkytonk honky saloon ragtime",
    "harmonica": "harmonica armonica mundharmonika bluesharp mouthharp mouthorgan ハーモニカ",
    "harmonics": "harmonics harmonic flageolet",
    "harp": "harp hp harpe harfe arpa lyre ハープ 竖琴 арф",
    "harpsichord": "harpsichord hpschd hps cembalo clavecin clavicembalo spinet virginal continuo",
    "clavinet": "clavinet clav clavi clavichord",
    "celesta": "celesta celeste",
    "glockenspiel": "glockenspiel glock campanelli crotales metallophone",
    "music box": "musicbox spieluhr オルゴール",
    "vibraphone": "vibraphone vibes vibe vibraphon vibrafono",
    "marimba": "marimba mallet balafon",
    "xylophone": "xylophone xilofono",
    "bell": "bell tubular chime carillon campane cloches glocken campana handbell",
    "dulcimer": "dulcimer cimbalom santur zither",
    "harmonium": "harmonium melodica",
    "accordion": "accordion accordeon akkordeon acordeon fisarmonica musette concertina fisa баян",
    "bandoneon": "bandoneon tango",
    "mandolin": "mandolin mandoline bouzouki dobro balalaika",
    "ukulele": "ukulele uke lute laute oud theorbo violao cavaquinho cuatro",
    "cello": """cello vc vlc celli violoncello violoncelle violoncelli violonchelo chelo gamba vcl
        チェロ 大提琴 첼로 виолончел""",
    "viola": "viola vla va viole bratsche vle ビオラ ヴィオラ 中提琴 альт",
    "contrabass": """contrabass contra cb db kontrabass contrebasse contrabbasso contrabajo
        contrabaixo doublebass dblbass violone contrabasso contrabassi コントラバス 低音提琴
        контрабас""",
    "timpani": "timpani timp tympani pauke kettledrum timbal ティンパニ 定音鼓 литавр",
    "orchestra": "orchestra orch orchestral orchester orchestre tutti albion bbcso mellotron",
    "tuba": "tuba tba euphonium sousaphone cimbasso チューバ туба",
    "horn": "horn hn cor corno corni trompa waldhorn horner mellophone ホルン 圆号 валторн",
    "horns": "horns",
    "oboe": "oboe ob oboi hautbois hobo オーボエ 双簧管 гобой",
    "bassoon": """bassoon bsn fg fagott fagotto fagotti fagot basson contrabassoon contrafagotto
        kontrafagott cbsn ファゴット 巴松 фагот""",
    "woodwind": "woodwind winds bois legni reeds holzblaser",
    "piccolo": "piccolo picc ottavino ピッコロ",
    "recorder": "recorder blockflote blokfluit flautodolce fluteabec",
    "pan flute": "panflute panpipe panflote zampona",
    "bottle": "bottle blow blown",
    "shakuhachi": "shakuhachi",
    "whistle": "whistle tinwhistle pennywhistle fischio",
    "ocarina": "ocarina",
    "sitar": "sitar tambura tanpura sarod veena",
    "banjo": "banjo",
    "shamisen": "shamisen pipa",
    "koto": "koto guzheng taisho",
    "kalimba": "kalimba mbira thumbpiano",
    "bagpipe": "bagpipe dudelsack cornemuse gaita uilleann hurdygurdy",
    "fiddle": "fiddle",
    "shanai": "shanai shehnai duduk zurna",
    "tinkle": "tinkle",
    "agogo": "agogo",
    "steel pan": "steelpan steeldrum handpan",
    "woodblock": "woodblock woodblok woodblk templeblock",
    "taiko": "taiko",
    "percussion": """percussion perc percussioni percusion percussao perkussion conga bongo timbale
        tambourine tamb tamborine tambourin tamburello pandereta pandeiro shaker maraca cabasa
        cabassa clave guiro cuica cowbell castanet vibraslap cajon djembe tabla darbuka surdo tumba
        quinto bodhran gong tamtam jinglebell sleighbell belltree snap fingersnap scratch highq
        windchime marktree hiwoodblock lowwoodblock
        highagogo lowagogo shortwhistle longwhistle パーカッション""",
    "triangle": "triangle",
    "beat": "beat groove fill click metronome countin countoff standard count ritmica",
    "12-string": "12string 12str 12st",
    "drum machine": "tr808 tr909 tr707 tr606 cr78",
}

_SYNTHESISED = {
    "square": "square sqr sine pulse chiptune chip theremin 8bit",
    "saw": """sawtooth saw supersaw arp arpeggio pluck moog minimoog serum massive sylenth vital
        spire hoover""",
    "wave": "wave",
    "calliope": "calliope",
    "chiff": "chiffer chiff",
    "charang": "charang",
    "fifths": "fifths",
    "bass and lead": "basslead",
    "pad": "pad nappe drone ambient texture flache tappeto パッド",
    "new age": "fantasia newage",
    "warm": "warm",
    "polysynth": "polysynth",
    "space": "space",
    "bowed": "bowed glass",
    "halo": "halo",
    "sweep": "sweep",
    "rain": "rain ice",
    "soundtrack": "soundtrack",
    "crystal": "crystal synmallet synthmallet",
    "atmosphere": "atmosphere",
    "brightness": "brightness",
    "goblin": "goblin",
    "echoes": "echo echoes drops echobell",
    "sci-fi": "scifi startheme",
    "effect": "fx sfx effect riser",
    "breath": "breath keyclick",
    "seashore": "seashore sea ocean wind thunder stream bubble",
    "bird": "bird tweet dog horse gallop",
    "telephone": "telephone phone door",
    "helicopter": "helicopter engine siren train jetplane starship carcrash carstop carpass",
    "applause": "applause crowd laughing screaming heartbeat footsteps",
    "gunshot": "gunshot gun explosion laser lasergun",
    "melody": "melody melodie melodia mel tune メロディ 旋律 мелоди",
    "chords": "chords chord accompaniment comping akkorde accords",
}

# Words that name no instrument, and would otherwise be taken for a cut or misspelt one.
_OTHER = """part main intro outro verse bridge coda theme harmony counter back chain block high
    hi low lo mid floor pedal st mix new master bus midi inst instrument untitled copy take line
    double extra std power room pop soft hard long short text lyrics words tempo marker rights
    machine lin lyr conductor control the and for by with con von der mon man son sol song star
    start stop end bar car pan pre per par ver mar mark over under out all one two big bad real"""

VOCABULARY = _COMMONEST | _QUALITIES | _INSTRUMENTS | _SYNTHESISED | {"other": _OTHER}
