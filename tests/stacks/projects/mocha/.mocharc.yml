spec: checks/*.js
