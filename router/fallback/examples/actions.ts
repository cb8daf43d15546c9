/** Requests to do something in a system. Model-written and model-labelled, one a line. */
export const ACTIONS: string = `
Restart the payment service and check that it is healthy
Deploy version 2.4 to staging, then run the smoke tests
Migrate the customer table to the new cluster
Delete the log files older than 30 days
Move report.pdf into the archive folder
Rename the directory to drafts_old and list its contents
Back up the database and upload the dump to the bucket
Create a folder called invoices and put last month's files in it
Create a ticket titled "Printer offline" with high priority
Create a user account for Dana and give her read access
Create a branch from main and open a pull request
Make the repository public
Make a copy of budget.xlsx
Make a reservation for four at 7 pm
Write "done" to status.txt
Write the results into a new file in the output directory
Draft a reply to ticket 88 and send it to the customer
Generate the monthly invoices and email them to accounts
Add Maria to the finance group
Add two batteries to my cart and check out
Remove the expired coupons from the store
Update the price of all blue shirts to $25
Change my profile picture
Set the thermostat to 19 degrees
Set up a weekly sync with the design team
Increase the stock of item 554 by 20
Reduce the quota of every trial account by 10%
Assign the open bugs to the on-call engineer
Close all issues labelled duplicate
Open the settings page and turn on notifications
Go to the dashboard and export the chart
Navigate to the project folder and show the hidden files
Search the logs for timeouts and save the matches
Find the overdue invoices and send each customer a reminder
Find the cheapest flight to Madrid on Friday and book it
Look up the customer's last order and resend the receipt
Get the latest build and install it on the test machine
Fetch today's exchange rates and update the sheet
Check the disk usage on each server and clean up what is full
Show me the files in my current directory
Display the last ten lines of server.log
List my open pull requests and merge the approved ones
Count the words in notes.txt and store the number in a file
Compare the two files and save the differences
Sort the rows by date
Send Tom a message saying that I will be late
Email the contract to legal
Notify the team that the release is out
Tell the warehouse to hold the shipment
Ask Priya to review my merge request
Post an announcement in the general channel
Reply to the latest comment with a thank you
Share the document with everyone in marketing
Publish the article and tweet the link
Follow the three most active contributors
Like every post in the thread
Book a meeting room for tomorrow at 10
Schedule an interview with the candidate next week
Cancel my reservation and book a later one
Order 200 envelopes from the usual supplier
Buy the best rated charger under $30
Sell half of my position and transfer the proceeds
Pay the electricity bill from the main account
Approve the pending requests
Disable the accounts of everyone who has left
Lock the doors and switch off the lights
Stack block A on block B
Fix the failing build
Investigate the outage and roll back the bad release
Reconcile the ledger with the bank statement
Please archive the finished projects
Please go ahead and submit the form with my saved details
Could you move these files to the shared drive for me?
Could you check the status of my booking and cancel it if it is unpaid?
Could you retrieve the details of my most recent order?
Could you provide the current balance of my account and then top it up?
Can you log me in and send a message to my manager?
Can you get me the list of items on my watchlist?
Would you kindly close the ticket, since the problem is solved?
Would you mind forwarding the invoice to my accountant?
I need you to rotate the API keys
I need to renew my licence before Monday. Please take care of it.
I want to buy 10 units at the current price
I'd like to book a business class seat from Oslo to Rome using my saved card
I would appreciate it if you could display the contents of that file
I have changed my mind about the trip. Cancel the booking, please.
I'm about to leave for the airport. Check the traffic and order a taxi.
There is a file named data.csv in my workspace. Open it and remove the empty rows.
The customer was charged twice. Reverse one payment and let her know.
My username is kim and my token is ABC123. Sign in and update my status.
Great, thanks! Now verify that everything is running and report back.
Once that is done, share the summary with my colleagues
After the upload has finished, delete the local copy
If the balance is below 100, transfer 500 from savings
Let's start the import and monitor its progress
Help me clear out my inbox
Draft a purchase order for 40 chairs from our usual vendor
Write a comment on the open incident saying "mitigated"
Ask the vendor for a quote through the portal
Calculate the mean of the second column in results.txt and append it to the file
Determine which of my subscriptions renew this month
Could you work out how much storage my account is using?
Can you give me the live price of the shares in my portfolio?
I'm heading out soon and am worried about the battery. Could you check its level for me?
I have been thinking about our costs lately, and it seems wise to act. Kindly lower my monthly limit to 900.
We are planning a trip next month. Would you mind getting the fares for those dates?
My colleague mentioned a problem with the shipment. Could you look into it and update her?
I'm curious about my recent activity. Please pull up the list.
Pull up the customer's profile
Subscribe me to the newsletter
Rate my last purchase with five stars
Draft the offer in the hiring system and leave it unsent
Generate an API token for the reporting account
Get the tracking number for the parcel that we sent to Acme in Leeds
Show me the errors that the Frankfurt server logged since March 2024
Add Jonas Weber and Ana Silva to the Apollo project
Book the Hilton in Chicago for the night of 3 May 2025
Create a playlist called "Best of Summer" and add the fun songs I saved
I would like to see what is in my basket
Could you also fetch the latest figures for that account?
It would be great if you could tidy up the shared folder before the audit
I've decided to go with the cheaper option. Please arrange it and send me the confirmation.
Things have changed at work, so I can no longer attend. Would you withdraw my registration?
Ensure that the alarm is armed and the windows are shut
Convert 300 dollars to euros and put the money in my travel wallet
Create a private channel for the launch
Create a label named urgent
Create a milestone that starts on 1 June and ends on 30 June
Make Lee an owner of the workspace
Give Sam access to the analytics dashboard
Take the site offline
Get me a seat on the next train
`;
