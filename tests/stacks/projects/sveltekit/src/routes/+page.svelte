<p>Ferry</p>
