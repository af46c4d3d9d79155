@rem `npm start` begins with `exec`, so that signals reach the server and not a shell. This stands in for it on Windows.
@%*
