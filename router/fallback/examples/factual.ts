/** Requests that a document or a record answers. Model-written and model-labelled, one a line. */
export const FACTUAL: string = `
What is the notice period for contractors?
What is our policy on working from abroad?
What are the opening hours of the warehouse?
What does the warranty cover?
What happens if a parcel is lost?
What documents do I need to open an account?
What's the deadline for expense claims?
What should I do if my laptop is stolen?
What do I have to pay for express delivery?
What are the steps to onboard a supplier?
What are some exceptions to the dress code?
What are our obligations under the lease?
What is the difference between the basic and the premium plan?
What are the benefits of the pension scheme?
What can I claim on a business trip?
What would I be charged for a late cancellation?
How do I send back a faulty toaster?
How do I set up the VPN?
How do I apply for parental leave?
How can I change my delivery address?
How can employees report harassment?
How do we handle chargebacks?
How does the approval process work?
How is overtime calculated?
How are complaints escalated?
How long does shipping take?
How long do we keep customer records?
How many days of holiday do I get?
How much does the enterprise tier cost?
How often must passwords be changed?
How to descale the coffee machine
How should chemicals be stored in the lab?
Can I exchange an item after 60 days?
Can I carry over 5 unused days into 2025?
Can customers pay by invoice?
Can you tell me who signs off on travel?
Could you explain the bonus rules?
Should I tell my manager when I am sick?
Do we ship to Norway?
Do I need a receipt?
Does the insurance include dental care?
Am I allowed to bring a guest?
Are sale items refundable?
Is there a fee for late payment?
Is it possible to pause a subscription?
Will I be paid for jury duty?
Did the board approve the merger?
Has the contract been renewed?
Why was the product recalled?
Why does the printer show error 42?
Why do we require two signatures?
I bought a lamp 45 days ago and it stopped working. Can I still return it?
I have been here for 3 years. How many weeks of sabbatical am I entitled to?
My flight was delayed by 4 hours. What does the policy say?
Our customer is on the gold plan. What response time did we promise?
I would like to know the mileage rate
I need information about relocation support
Explain our security guidelines
Explain the terms of the loan agreement
Explain what a firewall is
Summarize the incident report
Summarise what the handbook says on gifts
Describe the procurement procedure
Describe the structure of a cell membrane
Define amortization
Tell me about the data retention rules
Tell me about the Ottoman Empire
Tell me who painted the Night Watch
List the supported operating systems
List the countries that border Austria
List all the moons of Mars
Name the longest river in Asia
Name three noble gases
Give me the address of the head office
Give me an overview of the safety manual
Give me a list of the presidents of France
Show me the section on liability
Find the clause about termination
Look up the maximum dose of ibuprofen
Compare the 2023 and 2024 price lists
According to the manual, what voltage does the pump need?
Where is the fire assembly point?
Where can I find the brand guidelines?
Where was the first printing press built?
Where do emperor penguins breed?
Where did the treaty get signed?
When is payroll run?
When did the Berlin Wall fall?
When does the fiscal year start?
Who is responsible for data protection?
Who wrote the novel Middlemarch?
Who was the second man on the moon?
Who won the championship in 1998?
Who are the members of the audit committee?
Who directed the film that won the top prize at Cannes in 2019?
Whose theory did the experiment confirm?
Which airlines are approved for staff?
Which planet has the shortest day?
Which king ordered the castle to be built?
Which band was formed first, Queen or Genesis?
Which magazine has the larger circulation, Vogue or Elle?
Which of the two rivers is longer?
Which are the largest cities in Brazil?
What is photosynthesis?
What is a hash table?
What is the boiling point of ethanol?
What is the name of the ship that carried Darwin?
What is another term for a heart attack?
What is the town best known for?
What is the most populous state in Australia?
What are the primary colours?
What are mitochondria?
What are the main ingredients of pesto?
What are the different types of clouds?
What was the population of Rome in 1900?
What was the outcome of the battle?
What were the workers demanding?
What did the committee recommend?
What did the settlers trade for furs?
What causes tides?
What year did the company go public?
What type of engine powers the aircraft?
What kind of government did the republic have?
What percentage of the land is forest?
What language is spoken in Suriname?
What country produces the most cocoa?
What award did the actress receive for her first role?
What has the court ruled on the matter?
What can damage the ozone layer?
In what year was the bridge opened?
In which city is the team's stadium located?
In the Harry Potter books, who teaches potions?
During the war, which port supplied the army?
After the election of 1932, who became chancellor?
Besides wheat, what crop is grown in the region?
By how much did exports fall in 2009?
For what purpose was the canal dug?
The author of Dracula was born in which country?
The album was released by a label that is based where?
The river flows into what sea?
Marie Curie was a scientist who discovered which two elements?
Tom Hanks starred in a 1994 film based on a novel by whom?
Oslo and Bergen are both cities in what country?
Are Lima and Quito both capitals?
Were Bach and Handel of the same nationality?
Is a tomato a fruit?
Was the law ever repealed?
How many bones are in the human hand?
How many episodes does the series have?
How much did the stadium cost to build?
How old was Mozart when he died?
How tall is Mount Kenya?
How far is the moon from the earth?
How did the fire start?
How was the element first isolated?
Why did the dynasty collapse?
Why were the troops withdrawn?
parental leave
shipping costs to Canada
expense limits for hotels
password requirements
Q3 revenue
List the novels of Jane Austen
List some species of owl native to Europe
List four inventions from the 1800s
Name a few rivers in Spain
Name some well-known painters of the Baroque period
Can you name the members of the Security Council?
What are some examples of renewable fuels?
What are some common symptoms of flu?
What are the most visited museums in the world?
Which party did the governor favour?
Which opera is the aria from?
What song opens the second album by Radiohead?
What was the most important export of the colony?
How can a virus enter a cell?
What effect does salt have on ice?
When should the filter be replaced?
What size of fuse should be used?
Could you tell me what the cancellation terms are?
Can you find out who owns the Hamburg account?
Please summarize our travel policy
Show me the holiday calendar
Check whether the warranty covers water damage
Calculate my notice period according to the contract
Write down what the policy says about overtime
Which singer recorded the best-selling album of 1982?
What is the good cholesterol called?
What is the life expectancy of a grey parrot?
What form of energy does a battery store?
What do critics think caused the crisis?
What was one reason for the strike?
What things did the expedition carry?
Who came up with the idea of natural selection?
Who wrote the song that opens the musical?
What novel is the story based on?
How many of the 12 member states voted against it in 1992?
Between 1914 and 1918, how many ships were sunk?
If a cell lacks oxygen, what does it produce?
What must a bill have before it can become law?
Ravel and Debussy shared which profession?
This chemical element, discovered in 1898, is named after what?
Which is taller, the Shard or the Eiffel Tower?
Does Iceland have an army?
Tell me the symptoms of measles
Give me a short history of the bicycle
`;
