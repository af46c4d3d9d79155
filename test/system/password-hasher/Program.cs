using Microsoft.AspNetCore.Identity;
using Microsoft.Extensions.Options;

// Hands out hashes made by ASP.NET Core Identity itself.
var app = WebApplication.CreateBuilder(args).Build();
app.MapGet("/", (PasswordHasherCompatibilityMode mode, string password) =>
    new PasswordHasher<object>(Options.Create(new PasswordHasherOptions { CompatibilityMode = mode }))
        .HashPassword(new object(), password));
app.Run();
