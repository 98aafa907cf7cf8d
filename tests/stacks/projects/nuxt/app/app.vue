<template>
  <p>Ferry</p>
</template>
