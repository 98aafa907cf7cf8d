export default defineNuxtPlugin(() => {
  console.log(quote());
});
