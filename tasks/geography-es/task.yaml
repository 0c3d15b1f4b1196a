# Spanish queries to a geographical database. A language model wrote them.
language: es

rules:
  what: (cuál es | dime | dígame | dame | quiero saber)
  list: (dime | dígame | dame | enumera | cuáles son) [todos] los
  river: "[río] {river}"
  mountain: "[monte | pico] {mountain}"
  sea: "[mar | océano] {sea}"
  of_country: (de | del) {country}

intents:
  riverLength:
    - <what> la longitud del <river>
    - (cuánto mide | qué longitud tiene | cuántos kilómetros (tiene | mide)) el <river>
  riverSource:
    - dónde (nace | empieza) el <river>
    - <what> el (nacimiento | origen) del <river>
  riverMouth:
    - (dónde | en qué mar) (desemboca | termina) el <river>
    - <what> la desembocadura del <river>
  listRivers:
    - (qué ríos | <list> ríos que) (pasan por | atraviesan | cruzan | hay en) ({country} | {city})
    - qué río (pasa por | atraviesa | cruza) ({country} | {city})
    - (qué ríos | <list> ríos que) desembocan en el <sea>
    - <list> ríos <of_country>
  longestRiver:
    - <what> el río más largo [<of_country> | que desemboca en el <sea>]
  mountainHeight:
    - <what> la (altura | altitud) del <mountain>
    - (cuánto mide | qué (altura | altitud) tiene) el <mountain>
  highestMountain:
    - <what> (la montaña más alta | el (pico | monte) más alto) [<of_country>]
  capital:
    - (<what> | qué ciudad es) la capital <of_country>
  population:
    - cuántos habitantes (tiene | hay en) ({city} | {country})
    - (cuánta gente vive | cuántas personas viven) en ({city} | {country})
    - <what> la población (de {city} | <of_country>)
  area:
    - <what> la (superficie | extensión) (<of_country> | del <sea>)
    - qué (superficie | extensión) tiene ({country} | el <sea>)
  neighbours:
    - (qué países | <list> países que) (limitan con {country} | (rodean | baña) el <sea>)
    - con qué países limita {country}
  location:
    - (dónde | en qué país) (está | se encuentra) ({city} | el <mountain> | el <sea> | el <river>)
  distance:
    - (qué distancia hay | cuántos kilómetros hay | <what> la distancia) (de {city:from} a | entre {city:from} y) {city:to}
    - a qué distancia está {city:to} de {city:from}
  seaDepth:
    - <what> la profundidad [máxima] del <sea>
    - qué profundidad tiene el <sea>

slots:
  city:
    - {say: Ámsterdam, value: Amsterdam}
    - {say: Atenas, value: Athens}
    - {say: Bagdad, value: Baghdad}
    - Bangkok
    - Barcelona
    - {say: Pekín, value: Beijing}
    - {say: Berlín, value: Berlin}
    - Budapest
    - Buenos Aires
    - {say: El Cairo, value: Cairo}
    - {say: Ciudad del Cabo, value: Cape Town}
    - Chicago
    - {say: Dublín, value: Dublin}
    - {say: Estambul, value: Istanbul}
    - Lima
    - {say: Lisboa, value: Lisbon}
    - {say: Londres, value: London}
    - Madrid
    - {say: Ciudad de México, value: Mexico City}
    - {say: Moscú, value: Moscow}
    - Nairobi
    - {say: Nueva York, value: New York}
    - Oslo
    - {say: París, value: Paris}
    - {say: Praga, value: Prague}
    - {say: Roma, value: Rome}
    - {say: Sídney, value: Sydney}
    - {say: Tokio, value: Tokyo}
    - Toronto
    - Valencia
    - {say: Viena, value: Vienna}
    - {say: Varsovia, value: Warsaw}
    - Bilbao
    - {say: Sevilla, value: Seville}
    - Toledo
    - Zaragoza
  country:
    - Argentina
    - Australia
    - Austria
    - {say: "[el] Brasil", value: Brazil}
    - {say: "[el] Canadá", value: Canada}
    - Chile
    - China
    - {say: Egipto, value: Egypt}
    - {say: Francia, value: France}
    - {say: Alemania, value: Germany}
    - {say: Grecia, value: Greece}
    - {say: Hungría, value: Hungary}
    - {say: "[la] India", value: India}
    - {say: Italia, value: Italy}
    - {say: "[el] Japón", value: Japan}
    - {say: Jordania, value: Jordan}
    - {say: Kenia, value: Kenya}
    - {say: México, value: Mexico}
    - Nepal
    - {say: Nueva Zelanda, value: New Zealand}
    - {say: Níger, value: Niger}
    - {say: Noruega, value: Norway}
    - {say: "[el] Perú", value: Peru}
    - {say: Polonia, value: Poland}
    - Portugal
    - {say: Rusia, value: Russia}
    - {say: Sudáfrica, value: South Africa}
    - {say: España, value: Spain}
    - {say: Suiza, value: Switzerland}
    - {say: Turquía, value: Turkey}
    - {say: "[el] Reino Unido", value: United Kingdom}
    - {say: "[los] Estados Unidos", value: United States}
  mountain:
    - Ararat
    - Ben Nevis
    - Etna
    - Everest
    - Fuji
    - Hood
    - Kilimanjaro
    - Logan
    - McKinley
    - Mont Blanc
    - {say: Olimpo, value: Olympus}
    - Rainier
    - Shasta
    - {say: Sinaí, value: Sinai}
    - {say: Vesubio, value: Vesuvius}
    - Whitney
    - Aneto
    - Mulhacén
    - Teide
  river:
    - {say: Amazonas, value: Amazon}
    - Colorado
    - Congo
    - {say: Danubio, value: Danube}
    - Ebro
    - {say: Elba, value: Elbe}
    - {say: Éufrates, value: Euphrates}
    - Ganges
    - Hudson
    - {say: Indo, value: Indus}
    - {say: Jordán, value: Jordan}
    - {say: Loira, value: Loire}
    - Mekong
    - {say: Misisipi, value: Mississippi}
    - {say: Misuri, value: Missouri}
    - {say: Níger, value: Niger}
    - {say: Nilo, value: Nile}
    - Ohio
    - Orinoco
    - Po
    - Potomac
    - {say: Rin, value: Rhine}
    - {say: Ródano, value: Rhone}
    - {say: "(Bravo | Grande)", value: Rio Grande}
    - {say: San Lorenzo, value: Saint Lawrence}
    - {say: Sena, value: Seine}
    - {say: Támesis, value: Thames}
    - {say: Tíber, value: Tiber}
    - Tigris
    - Volga
    - {say: Yangtsé, value: Yangtze}
    - {say: Yukón, value: Yukon}
    - {say: Duero, value: Douro}
    - Guadalquivir
    - Guadiana
    - Júcar
    - {say: Miño, value: Minho}
    - {say: Tajo, value: Tagus}
  sea:
    - {say: Adriático, value: Adriatic}
    - {say: Egeo, value: Aegean}
    - {say: Arábigo, value: Arabian Sea}
    - {say: Ártico, value: Arctic}
    - {say: Atlántico, value: Atlantic}
    - {say: Báltico, value: Baltic}
    - {say: Negro, value: Black Sea}
    - {say: Caribe, value: Caribbean}
    - {say: Caspio, value: Caspian}
    - {say: del Coral, value: Coral Sea}
    - {say: Muerto, value: Dead Sea}
    - {say: Índico, value: Indian Ocean}
    - {say: Mediterráneo, value: Mediterranean}
    - {say: del Norte, value: North Sea}
    - {say: Pacífico, value: Pacific}
    - {say: Rojo, value: Red Sea}
    - {say: Cantábrico, value: Cantabrian Sea}
