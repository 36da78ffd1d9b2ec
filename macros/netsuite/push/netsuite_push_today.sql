{{!-- The day that NetSuite gives a transaction without a date. Its zone is not known, so this is the earliest. --}}
strftime(timezone('UTC', now()) - interval 12 hour, '%Y-%m-%d')
