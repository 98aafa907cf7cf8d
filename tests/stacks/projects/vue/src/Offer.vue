<template>
  <p>{{ price }}</p>
</template>

<script src="./offer-options.js"></script>
