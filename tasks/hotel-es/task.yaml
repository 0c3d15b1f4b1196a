# What a hotel guest says, from Spanish to English. A language model wrote both sides.
language: es

rules:
  want: (quisiera | quiero | querría | me gustaría)
  can: (puede | podría | pueden | podrían)

intents:
  book:
    - say: "<want> reservar una habitación {kind} [con {feature}] [para {stay}]"
      translation: "I would like to book a {kind} room [with {feature}] [for {stay}]."
    - say: "<want> una habitación {kind} [con {feature}] [para {stay}]"
      translation: "I would like a {kind} room [with {feature}] [for {stay}]."
    - say: "<want> reservar una habitación [con {feature}] [para {stay}]"
      translation: "I would like to book a room [with {feature}] [for {stay}]."
    - say: "(tiene | tienen) (una | alguna) habitación {kind} [libre] [con {feature}] [para {stay}]"
      translation: "Do you have a {kind} room [with {feature}] [for {stay}]?"
    - say: "(tiene | tienen) habitaciones libres [para {stay}]"
      translation: "Do you have any rooms free [for {stay}]?"
    - say: "cuánto (cuesta | vale) una habitación {kind} [con {feature}] [para {stay}]"
      translation: "How much is a {kind} room [with {feature}] [for {stay}]?"
    - say: "tengo una (reserva | reservación) [para {stay}] [a nombre de {guest}]"
      translation: "I have a reservation [for {stay}] [in the name of {guest}]."
    - {say: "(me llamo | mi nombre es) {guest}", translation: "My name is {guest}."}
    - {say: "estoy en la habitación [número] {room}", translation: "I am in room {room}."}
    - {say: "me (voy | marcho) {day} [a {time}]", translation: "I am leaving {day} [at {time}]."}
    - {say: "nos (vamos | marchamos) {day} [a {time}]", translation: "We are leaving {day} [at {time}]."}
    - {say: "llegamos {day} [a {time}]", translation: "We are arriving {day} [at {time}]."}
    - {say: "<want> (cancelar | anular) (mi | la) reserva", translation: "I would like to cancel my reservation."}
    - {say: "<want> cambiar de habitación", translation: "I would like to change rooms."}
    - {say: "(puedo | podría) ver la habitación", translation: "Can I see the room?"}
    - {say: "(está incluido el desayuno | el desayuno está incluido)", translation: "Is breakfast included?"}
  ask:
    - {say: "dónde (está | queda) {place}", translation: "Where is {place}?"}
    - {say: "(está | queda) lejos {place}", translation: "Is {place} far?"}
    - {say: "a qué hora abre {place} [{day}]", translation: "What time does {place} open [{day}]?"}
    - {say: "a qué hora cierra {place} [{day}]", translation: "What time does {place} close [{day}]?"}
    - {say: "a qué hora (es | se sirve) {meal}", translation: "What time is {meal}?"}
    - {say: "cuál es la contraseña", translation: "What is the password?"}
    - {say: "habla [usted] español", translation: "Do you speak Spanish?"}
    - {say: "puedo dejar (mi equipaje | el equipaje | las maletas) aquí", translation: "Can I leave my luggage here?"}
  request:
    - {say: "(me <can> traer | <can> traerme) {thing}", translation: "Could you bring me {thing}?"}
    - {say: "(nos <can> traer | <can> traernos) {thing}", translation: "Could you bring us {thing}?"}
    - {say: "necesito {thing}", translation: "I need {thing}."}
    - {say: "necesitamos {thing}", translation: "We need {thing}."}
    - {say: "despiérteme [{day}] a {time}", translation: "Wake me up [{day}] at {time}."}
    - {say: "(me <can> despertar | <can> despertarme) [{day}] a {time}", translation: "Could you wake me up [{day}] at {time}?"}
    - {say: "<can> (llamar [a] | pedir | pedirme) un taxi", translation: "Could you call a taxi?"}
    - {say: "<can> llamar a un médico", translation: "Could you call a doctor?"}
    - {say: "<can> limpiar la habitación [{day}]", translation: "Could you clean the room [{day}]?"}
    - {say: "<can> subir (mi equipaje | las maletas) a la habitación", translation: "Could you take my luggage to the room?"}
    - {say: "<can> (repetirlo | repetir)", translation: "Could you repeat that?"}
    - {say: "[deme] la llave de la habitación [número] {room}", translation: "The key to room {room}, please."}
  complain:
    - {say: "(no funciona {fitting} | {fitting} no funciona)", translation: "There is a fault with {fitting}."}
    - {say: "no hay {supply} [{where}]", translation: "There is no {supply} [{where}]."}
    - {say: "la habitación es demasiado {fault}", translation: "The room is too {fault}."}
    - {say: "(he perdido | perdí) {belonging}", translation: "I have lost {belonging}."}
    - {say: "no [le | lo] entiendo", translation: "I do not understand."}
  pay:
    - {say: "[me <can> preparar] la (cuenta | factura)", translation: "The bill, please."}
    - {say: "(puedo | se puede) pagar {means}", translation: "Can I pay {means}?"}
    - {say: "hay un error en la (cuenta | factura)", translation: "There is a mistake in the bill."}
  greet:
    - {say: "hola", translation: "Hello."}
    - {say: "(adiós | hasta luego)", translation: "Goodbye."}
    - {say: "nos vemos [{day}]", translation: "See you [{day}]."}
    - {say: "gracias", translation: "Thank you."}
    - {say: "muchas gracias", translation: "Thank you very much."}
    - {say: "buenos días", translation: "Good morning."}
    - {say: "buenas tardes", translation: "Good afternoon."}
    - {say: "buenas noches", translation: "Good evening."}

slots:
  room: {type: number, min: 1, max: 999}
  guest: [Ana, Carlos, Carmen, Javier, José, Laura, María, Pedro, García, López, Martínez, Sánchez]
  kind:
    - {say: "(individual | sencilla)", translation: single}
    - {say: doble, translation: double}
    - {say: tranquila, translation: quiet}
    - {say: grande, translation: large}
    - {say: "(económica | barata)", translation: cheap}
    - {say: familiar, translation: family}
  feature:
    - {say: balcón, translation: a balcony}
    - {say: ducha, translation: a shower}
    - {say: "(vistas | vista) al mar", translation: a sea view}
    - {say: dos camas, translation: two beds}
    - {say: aire acondicionado, translation: air conditioning}
  stay:
    - {say: esta noche, translation: tonight}
    - {say: una noche, translation: one night}
    - {say: dos noches, translation: two nights}
    - {say: tres noches, translation: three nights}
    - {say: cuatro noches, translation: four nights}
    - {say: cinco noches, translation: five nights}
    - {say: una semana, translation: a week}
    - {say: el fin de semana, translation: the weekend}
  day:
    - {say: hoy, translation: today}
    - {say: mañana, translation: tomorrow}
    - {say: el lunes, translation: on Monday}
    - {say: el martes, translation: on Tuesday}
    - {say: el miércoles, translation: on Wednesday}
    - {say: el jueves, translation: on Thursday}
    - {say: el viernes, translation: on Friday}
    - {say: el sábado, translation: on Saturday}
    - {say: el domingo, translation: on Sunday}
  place:
    - {say: "el (ascensor | elevador)", translation: the elevator}
    - {say: el restaurante, translation: the restaurant}
    - {say: el bar, translation: the bar}
    - {say: "la (piscina | alberca)", translation: the pool}
    - {say: el gimnasio, translation: the gym}
    - {say: la estación, translation: the station}
    - {say: el aeropuerto, translation: the airport}
    - {say: la playa, translation: the beach}
    - {say: la plaza, translation: the square}
  meal:
    - {say: el desayuno, translation: breakfast}
    - {say: "(el almuerzo | la comida)", translation: lunch}
    - {say: la cena, translation: dinner}
  thing:
    - {say: una toalla, translation: a towel}
    - {say: otra almohada, translation: another pillow}
    - {say: una manta, translation: a blanket}
    - {say: una botella de agua, translation: a bottle of water}
    - {say: "un (plano | mapa)", translation: a map}
    - {say: una plancha, translation: an iron}
  fitting:
    - {say: la ducha, translation: the shower}
    - {say: la calefacción, translation: the heating}
    - {say: la televisión, translation: the television}
    - {say: el aire acondicionado, translation: the air conditioning}
    - {say: la luz, translation: the light}
  supply:
    - {say: agua caliente, translation: hot water}
    - {say: jabón, translation: soap}
    - {say: papel higiénico, translation: toilet paper}
  where:
    - {say: "en (mi | la) habitación", translation: in my room}
    - {say: en el baño, translation: in the bathroom}
  fault:
    - {say: pequeña, translation: small}
    - {say: ruidosa, translation: noisy}
    - {say: cara, translation: expensive}
    - {say: oscura, translation: dark}
  belonging:
    - {say: "(la | mi) llave", translation: my key}
    - {say: "(el | mi) pasaporte", translation: my passport}
    - {say: "(la | mi) maleta", translation: my suitcase}
  means:
    - {say: con tarjeta, translation: by card}
    - {say: en efectivo, translation: in cash}
    - {say: en dólares, translation: in dollars}
    - {say: en euros, translation: in euros}
