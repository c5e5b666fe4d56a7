// The search reads a leading hyphen as "without", and fails on two. So a flag such as --time-limit
// goes to its worker as "time limit", which asks for every word. The box keeps what was typed.
{
  const post = Worker.prototype.postMessage;
  const quoted = (flag, space, name) => `${space}"${name.replaceAll("-", " ").trim()}"`;

  Worker.prototype.postMessage = function (message, ...rest) {
    if (typeof message?.data === "string") {
      message = { ...message, data: message.data.replace(/(^|\s)"?--(\w[\w-]*)"?/g, quoted) };
    }
    return post.call(this, message, ...rest);
  };
}
