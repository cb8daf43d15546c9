/** Requests to work something out, to advise or to create. Model-written and model-labelled, one a line. */
export const OPEN_ENDED: string = `
A tank holds 240 litres and drains 8 litres a minute. How long until it is empty?
A shop sells mugs for $6 each and plates for $9 each. If Nadia buys 3 mugs and 2 plates, how much does she spend?
Omar has twice as many stamps as Lena. Together they have 96. How many stamps does Lena have?
A train travels 180 km in 2 hours. At the same speed, how far will it go in 5 hours?
There are 28 pupils in a class. A quarter of them walk and half of the rest cycle. How many are left?
Priya earns $18 per hour and works 35 hours a week. She saves 20% of her pay. How much does she save in 4 weeks?
Hugo is 4 years older than his sister, who is three times as old as their dog. If the dog is 5, how old is Hugo?
A farmer had 60 sheep. He sold 15 and then bought 22 more. What is the total number of sheep he has now?
A coat costs $120 and is reduced by 25%. What is the final price?
If 5 machines make 5 parts in 5 minutes, how long do 100 machines take to make 100 parts?
If I buy 4 tickets at $12 each and pay with $50, how much change do I get?
I have 3 boxes with 14 pencils in each. I give away 9. How many do I have left?
We have 12 servers that each handle 300 requests a second. Traffic will double. How many more do we need?
Mei read 30 pages on Monday, 10 fewer on Tuesday and twice as many on Wednesday. Calculate the total number of pages she read.
A garden is 12 metres long and 7 metres wide. Find its area.
Two friends share the cost of a meal equally. One pays ten dollars more for drinks. How much did each pay if the bill was sixty dollars?
What is 17 times 23?
What is 15% of 240?
what is 48 / 6 + 2
Solve 3x + 7 = 22
Calculate the interest on 5000 at 4% over 3 years
Prove that the sum of two odd numbers is even
Estimate how many piano tuners work in a large city
Work out the probability of rolling two sixes
All cats are mammals and no mammal is a fish. Does it follow that no cat is a fish?
Anna is taller than Ben, and Ben is taller than Carl. Who is the shortest?
Here is a riddle: what gets wetter the more it dries?
Think step by step about this puzzle
Suppose interest rates doubled. What would that do to housing?
Imagine you are a lighthouse keeper. Describe your morning.
Pretend you are a pirate and greet my guests
What if humans never needed sleep?
What would happen if the internet went down for a year?
What would a city without cars be like?
If you could have dinner with anyone, who would it be and why?
If you were starting a company today, what would you build?
Write a haiku about autumn rain
Write a cover letter for a junior analyst
Write a friendly note thanking my neighbour for watering the plants
Write an essay on the value of boredom
Write a function that reverses a linked list
Write me a toast for my brother's wedding. He loves sailing and hates speeches.
Please write a blog post about learning to swim as an adult
Can you write a limerick about a cat?
Could you help me word an apology to a friend?
Compose a song for a child's birthday
Draft a speech for a retiring colleague
Rewrite this sentence so that it sounds more polite
Translate this greeting into French
Tell me a bedtime story about a dragon
Create a slogan for a bakery
Create a weekly workout plan for a beginner
Create a list of questions to ask in an interview
Create a dialogue between a teacher and a student
Make up a name for a fantasy kingdom
Make a packing list for a beach holiday
Generate ten names for a coffee brand
Generate a short description of an imaginary planet
Invent a board game for two players
Design a caching strategy for a busy site
Come up with a theme for the summer party
Brainstorm ways to reduce churn
Propose a new approach to onboarding
Suggest some hobbies for a rainy weekend
Recommend a few novels for a long flight
Plan a three-day trip to Lisbon
Outline a talk about creativity
Argue for and against school uniforms
Convince me to take up running
Critique this business idea
Analyze the trade-offs between renting and buying
Evaluate the pros and cons of microservices
Discuss whether art needs a purpose
Compare living in a city with living in the country
Describe your perfect day
Describe a sunset to someone who has never seen one
Explain gravity as if I were five
Explain why some people fear change
Give me five ideas for a team outing
Give me some tips for sleeping better
Give me a list of fun things to do with kids
Give me advice on asking for a raise
Provide a few reasons to learn a second language
List some creative uses for a paper clip
List five ways to save money
Name some good gifts for a gardener
Help me decide between two job offers
Help me think through a difficult conversation
I need ideas for a science fair project
I want to get fit but I hate the gym. What should I try?
I am moving to a new town and know nobody. How can I make friends?
I have eggs, rice and spinach. What can I cook tonight?
My teenager will not talk to me. Any advice?
Our sales are flat and morale is low. What would you do?
What are some good ways to relax after work?
What are some fun activities for a long weekend?
What are some things to consider when choosing a career?
What are some healthy snacks?
What are the best places to visit in Italy?
What are the pros and cons of remote work?
What are good questions for a first date?
What are a few ideas for a small garden?
What is the best way to learn the guitar?
What is the best pet for a small flat?
What is a good name for a puppy?
What's a good present for my mother?
What is your favourite season?
What is the most important quality in a leader?
What makes a film great?
What should I do this weekend?
What should I wear to a garden party?
What should we name the new product?
What can I do to be more productive?
What do you think about modern art?
What might work look like in fifty years?
Which is better, tea or coffee?
Which language should I learn first?
Where should I go on holiday?
Who is the greatest athlete ever, in your opinion?
Should I rent or buy a house?
Should we build or buy our billing system?
Should voting be compulsory?
Is it better to work alone or in a team?
Is it ever ethical to lie?
Is it worth going to graduate school?
Do you think machines can be creative?
Would you rather live by the sea or in the mountains?
Will robots take all our jobs?
How can I become a better listener?
How can I improve my writing?
How can we make meetings less boring?
How could a small shop compete with a giant?
How might we attract younger customers?
How would you design a school from scratch?
How should I prepare for a marathon?
How do I stay motivated?
How do you make a good first impression?
Why do people love music?
Why do some people prefer dogs to cats?
Why is friendship so important?
Why is football so popular?
Why should I learn to cook?
How do you bake a good loaf of bread?
How do you train a puppy to sit?
How does one become more confident?
How can someone get over stage fright?
How do I choose a bicycle?
Is it wrong to eat meat?
Is free will an illusion?
If you had a year off, where would you go?
Write a review of an imaginary restaurant and make it funny
Tell me a scary story. Set it in an old hotel and include a twist.
Draft a thank-you letter to a mentor
Write release notes for our Android app. Mention the new dark mode and keep them short.
Write a SQL query that finds duplicate rows in a table of users
Write a welcome message for my new team in Dublin
Write an out-of-office reply. Add a line about urgent matters.
Write two sentences that praise Mondays
Your kingdom is out of gold and the army is unpaid. What is your first move?
What advice would you give your younger self?
Who would win in a contest between a bear and a gorilla?
Who is the best detective in fiction?
What is the best pizza topping?
Which matters more, talent or practice?
Share some thoughts on raising bilingual children
Come up with a riddle whose answer is a candle
Create a menu for a vegetarian dinner party
Make a list of chores that a six-year-old can do
Give me a pep talk before my exam
Give me a few conversation starters
Provide a short motivational quote for a gym
Describe the smell of rain
Describe an ideal neighbourhood
Explain how you would teach fractions to a child
What are the advantages of getting up early?
What are some things that I could sell at a market?
What are five essentials for a camping trip?
What are different uses for an old ladder?
What do I need to host a barbecue?
What should I bring to a potluck?
What kind of dog should I get?
What is a fun thing to do in Tokyo?
What is an easy dessert to make for guests?
What can I make with leftover bread?
Where can I take my parents for their anniversary?
How can I keep my plants alive while I travel?
How can I spend less on groceries?
How do I pick a name for my baby?
How should I spend a free afternoon in Vienna?
How to be a good flatmate?
Why would anyone want to climb a mountain?
Why are weekends too short?
Are cats smarter than dogs?
Lucia swims 40 laps a day on weekdays and half as many at weekends. What is her weekly total?
A van carries 18 crates. Each crate weighs 25 kg. What is the weight of the load?
Kofi was given $50. He spent a fifth on lunch and $12 on a book. What does he have left?
`;
