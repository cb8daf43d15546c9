/** What people say to any assistant, and no workflow is for. Model-written, one a line. */
export const SMALL_TALK: string = `
hello there
good morning, how are you doing today
thank you so much for that
goodbye, talk to you later
yes that is right
no that is not what i meant
i am not sure, maybe
who made you
what can you help me with
are you a real person
can you say that again
please speak more slowly
what time is it now
what is the date tomorrow
what is the weather like this week
i want to hear some music
tell me something interesting
i need help with something
i would like to know more
can you tell me what is on my calendar
what is on my list for today
do i have any meetings this afternoon
when is my next appointment
remind me to call my mother
how long should i boil an egg
i need a recipe for dinner
where is the nearest pharmacy
how long will it take to get to the airport
is my flight on time
when will my package arrive
where did i leave my phone
my computer is not working
i think my car needs a service
how do i get a new passport
how much does a new phone cost
how do you say thanks in spanish
what was the score of the game last night
show me the latest news
what is the price of gold right now
how much tax will i have to pay this year
what does my insurance cover
please let me know if anything changes
is there a good restaurant near me
i want to change the language
`;
