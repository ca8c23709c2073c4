# Build from the repository's root: docker build -f deploy/Dockerfile -t fasim:0.1.0 .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Fasim.Client -c Release --use-current-runtime --no-self-contained -o /app \
    && mkdir /home-folder

# The "extra" image has the time zones that schedules need, and no shell or package manager.
FROM mcr.microsoft.com/dotnet/runtime:10.0-noble-chiseled-extra
COPY --from=build /app /app
COPY --from=build --chown=1654:1654 /home-folder /var/lib/fasim
ENV FASIM_HOME=/var/lib/fasim
USER 1654
EXPOSE 11111 30000 8080
ENTRYPOINT ["dotnet", "/app/fasim.dll"]
CMD ["--help"]
