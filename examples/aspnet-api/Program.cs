using System.Security.Claims;

var builder = WebApplication.CreateBuilder(args);

// Each scheme's authority and audience are in appsettings.json. The keys come from the authority.
builder.Services.AddAuthentication("Bearer").AddJwtBearer().AddJwtBearer("Partner");
builder.Services.AddAuthorizationBuilder()
    .AddPolicy("reader", policy => policy.RequireAssertion(context => HasScope(context.User, "orders:read")))
    .AddPolicy("writer", policy => policy
        .RequireRole("admin")
        .RequireAssertion(context => HasScope(context.User, "orders:write")))
    .AddPolicy("tenant", policy => policy.RequireClaim("tenant-id", "42"))
    .AddPolicy("partner", policy => policy.AddAuthenticationSchemes("Partner").RequireAuthenticatedUser())
    // RequireClaim compares whole values, so this policy needs `profile: aspnet`, where `scope` is an array.
    .AddPolicy("exporter", policy => policy.RequireClaim("scope", "orders:read"));

var app = builder.Build();

Order[] orders = [new(1, "Notebook"), new(2, "Pencil")];

app.MapGet("/me", (ClaimsPrincipal user) => new
{
    Subject = user.FindFirstValue(ClaimTypes.NameIdentifier),
    user.Identity?.Name,
    Roles = user.FindAll(ClaimTypes.Role).Select(role => role.Value),
}).RequireAuthorization();
app.MapGet("/orders", () => orders).RequireAuthorization("reader");
app.MapGet("/orders/export", () => string.Join('\n', orders.Select(order => $"{order.Id},{order.Item}")))
    .RequireAuthorization("exporter");
app.MapGet("/tenants/42/orders", () => orders).RequireAuthorization("tenant");
app.MapGet("/catalog", () => orders.Select(order => order.Item)).RequireAuthorization("partner");
app.MapPost("/orders/{id:int}/approve", (int id) =>
    orders.Any(order => order.Id == id) ? Results.Ok(new { Approved = id }) : Results.NotFound())
    .RequireAuthorization("writer");

app.Run();

// Reads both forms of `scope`: one space-separated string, and an array.
static bool HasScope(ClaimsPrincipal user, string scope) =>
    user.FindAll("scope").Any(claim => claim.Value.Split(' ').Contains(scope));

record Order(int Id, string Item);
